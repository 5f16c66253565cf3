from typing import Any, NoReturn

from django.conf import settings
from django.db import models
from django.utils import timezone


def _refuse(*arguments: Any, **options: Any) -> NoReturn:
    raise TypeError("History and baselines are only ever added to.")


class PermanentQuerySet(models.QuerySet[Any]):
    update = delete = bulk_update = _refuse


class Permanent(models.Model):
    """A row that the application can add, and never change or delete."""

    objects = PermanentQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *arguments: Any, **options: Any) -> None:
        if not self._state.adding:
            _refuse()
        super().save(*arguments, **{**options, "force_insert": True})

    delete = _refuse


class Event(Permanent):
    """One change, written in the transaction that made it."""

    # Plain numbers, since every other app stands above this one.
    project_id = models.BigIntegerField()
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)
    at = models.DateTimeField(default=timezone.now)
    # The thing and what became of it: "line.changed".
    kind = models.CharField(max_length=50)
    target_id = models.BigIntegerField(null=True)
    # What the thing was called at the time: "Line 12".
    label = models.TextField()
    line_id = models.BigIntegerField(null=True)
    before = models.JSONField(null=True)
    after = models.JSONField(null=True)
    reason = models.TextField(blank=True)
    # Set where the event tells of ratings, or of results made from them, which a blind round of that topic hides.
    topic = models.CharField(max_length=20, blank=True)
    # Set where it tells of one seat's ratings.
    seat_id = models.BigIntegerField(null=True)
    # The order for readers who may not know raters: see `ordering`.
    veiled_order = models.BigIntegerField(default=0)

    class Meta:
        indexes = [
            models.Index(fields=["project_id", "-id"], name="event_by_project"),
            models.Index(fields=["line_id"], name="event_by_line"),
            models.Index(fields=["project_id", "veiled_order", "id"], name="event_veiled"),
            # Nearly all events are ratings. This finds the others without passing them.
            models.Index(
                fields=["project_id", "veiled_order", "id"], condition=models.Q(seat_id=None), name="event_unseated"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.label}: {self.kind}"
