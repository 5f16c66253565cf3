from typing import Any

from django.db import models

from apps.core import limits
from apps.projects.builtin_scales import TERMS
from apps.projects.models import Project

# Between the names in an item's path: "Pump > Seal".
SEPARATOR = " > "


class Item(models.Model):
    """A part or a process step, with one function. A part with two functions is two items of the same path."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="items")
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="children")
    path = models.TextField(blank=True)
    function = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.path


class FailureMode(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="modes")
    item = models.ForeignKey(Item, models.CASCADE, related_name="modes")
    name = models.TextField()

    def __str__(self) -> str:
        return self.name

    @property
    def node(self) -> int:
        return 2 * self.pk + 1


class Cause(models.Model):
    """It belongs to the project, and may feed many modes."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="causes")
    name = models.TextField()

    def __str__(self) -> str:
        return self.name

    @property
    def node(self) -> int:
        return 2 * self.pk


class Line(models.Model):
    """One failure mode with one cause."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="lines", db_index=False)
    ref = models.CharField(max_length=limits.REF_CHARACTERS)
    position = models.PositiveIntegerField()
    mode = models.ForeignKey(FailureMode, models.CASCADE, related_name="lines")
    cause = models.ForeignKey(Cause, models.CASCADE, null=True, related_name="lines")
    effect = models.TextField(blank=True)
    prevention = models.TextField(blank=True)
    detection = models.TextField(blank=True)
    characteristic = models.TextField(blank=True)
    # Imported columns that have no field, in order: [[heading, text], …].
    extra = models.JSONField(default=list)
    version = models.PositiveIntegerField(default=1)
    archived_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["position"]
        indexes = [models.Index(fields=["project", "position"], name="line_in_order")]
        constraints = [
            models.UniqueConstraint(
                fields=["project", "ref"], condition=models.Q(archived_at=None), name="one_line_per_ref"
            )
        ]

    def __str__(self) -> str:
        return f"Line {self.ref}"

    @property
    def texts(self) -> dict[str, Any]:
        """The line as people read and edit it."""
        return {
            "ref": self.ref,
            "item": self.mode.item.path,
            "function": self.mode.item.function,
            "failure_mode": self.mode.name,
            "effect": self.effect,
            "cause": self.cause.name if self.cause else "",
            "prevention": self.prevention,
            "detection": self.detection,
            "characteristic": self.characteristic,
        }


class Link(models.Model):
    """One cause or failure mode leads to another. Each end is the `node` of a `Cause` or a `FailureMode`."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="links")
    source = models.BigIntegerField()
    target = models.BigIntegerField()
    strength = models.CharField(max_length=20, choices=[(term[0], term[0]) for term in TERMS])
    version = models.PositiveIntegerField(default=1)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["project", "source", "target"], name="one_link_per_pair")]

    def __str__(self) -> str:
        return f"Link {self.pk}"
