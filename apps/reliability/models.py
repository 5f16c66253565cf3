from django.db import models
from django.utils import timezone

from apps.computation.engines.method import DEFAULT_ALPHA
from apps.core import limits
from apps.projects.models import Project
from apps.reliability.engines.allocation import DEFAULT_METHOD, Goal
from apps.reliability.formats.subsystems import INPUTS


class Diagram(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="diagrams")
    name = models.CharField(max_length=limits.NAME_CHARACTERS)
    # JSON with its own version number, or "" before the first unit. Text, since PostgreSQL's JSON reorders keys.
    document = models.TextField(blank=True)
    # By ref, the lines that the document named when it was saved, so that a unit follows a renumbered line.
    line_ids = models.JSONField(default=dict)
    unit_count = models.PositiveIntegerField(default=0)
    # The system's likeliest failure, vertex b.
    failure = models.FloatField(null=True)
    version = models.PositiveIntegerField(default=1)
    changed_at = models.DateTimeField(default=timezone.now)
    archived_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Diagram {self.name}"


class UndoStep(models.Model):
    """A diagram as it was before one of its latest changes."""

    diagram = models.ForeignKey(Diagram, models.CASCADE, related_name="undo_steps")
    document = models.TextField(blank=True)
    line_ids = models.JSONField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Undo step {self.pk}"


class Allocation(models.Model):
    """A project's reliability goal, and the method that it allocates by."""

    project = models.OneToOneField(Project, models.CASCADE, related_name="+")
    reliability = models.FloatField(null=True)
    hours = models.FloatField(null=True)
    method = models.CharField(max_length=30, default=DEFAULT_METHOD)
    alpha = models.FloatField(default=DEFAULT_ALPHA)
    version = models.PositiveIntegerField(default=1)

    def __str__(self) -> str:
        return "Allocation"

    @property
    def goal(self) -> Goal | None:
        return Goal(self.reliability, self.hours) if self.reliability and self.hours else None


class Subsystem(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="subsystems")
    name = models.CharField(max_length=limits.REF_CHARACTERS)
    description = models.TextField(blank=True)
    # For ARINC and minimum effort, one or the other: failures per hour, or reliability over the mission.
    present_rate = models.FloatField(null=True)
    present_reliability = models.FloatField(null=True)
    # For AGREE.
    modules = models.PositiveIntegerField(null=True)
    importance = models.FloatField(null=True)
    operating_hours = models.FloatField(null=True)
    version = models.PositiveIntegerField(default=1)
    archived_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["project", "name"], condition=models.Q(archived_at=None), name="one_subsystem_per_name"
            )
        ]

    def __str__(self) -> str:
        return f"Subsystem {self.name}"

    @property
    def inputs(self) -> dict[str, float]:
        return {key: value for key in INPUTS if (value := getattr(self, key)) is not None}
