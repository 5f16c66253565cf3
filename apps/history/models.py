from typing import Any, Literal, NoReturn

from django.conf import settings
from django.db import models
from django.utils import timezone

from apps.history.phrases import Phrase, worded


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
    """One change, written in the transaction that made it.

    Show it through `worded_label`, `worded_reason` and `values`, since the columns hold only what is not in `phrases`.
    """

    # Ids are plain numbers and not foreign keys, because this app may not import the apps that own those rows.
    project_id = models.BigIntegerField()
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False)
    at = models.DateTimeField(default=timezone.now)
    # The type of thing and what happened to it, such as "line.changed".
    kind = models.CharField(max_length=50)
    target_id = models.BigIntegerField(null=True)
    # What the thing was called at the time, such as a file's name. Events of the first release have "Line 12" here.
    label = models.TextField()
    line_id = models.BigIntegerField(null=True)
    before = models.JSONField(null=True)
    after = models.JSONField(null=True)
    reason = models.TextField(blank=True)
    # The texts that Riskpanel wrote, as keys and values: {"label": phrase, "reason": phrase, "before": {field: phrase},
    # "after": {field: phrase}}, each part optional. A phrase leaves its own column empty, or its field null.
    phrases = models.JSONField(null=True)
    # Set if the event reveals ratings, or results made from them. A blind round of that topic hides the event.
    topic = models.CharField(max_length=20, blank=True)
    # Set if the event is about one seat's ratings.
    seat_id = models.BigIntegerField(null=True)
    # The anonymous order, for readers who may not know the raters: see `ordering`.
    veiled_order = models.BigIntegerField(default=0)

    class Meta:
        indexes = [
            models.Index(fields=["project_id", "-id"], name="event_by_project"),
            models.Index(fields=["line_id"], name="event_by_line"),
            models.Index(fields=["project_id", "veiled_order", "id"], name="event_veiled"),
            # For the events that a line's history takes from its parts, its effects' ratings and its cause's actions.
            models.Index(
                fields=["project_id", "kind", "target_id"], condition=models.Q(line_id=None), name="event_by_target"
            ),
            # Nearly all events are ratings. This index finds the other events without scanning those.
            models.Index(
                fields=["project_id", "veiled_order", "id"], condition=models.Q(seat_id=None), name="event_unseated"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.worded_label}: {self.kind}"

    @property
    def worded_label(self) -> str:
        return worded(self.label, (self.phrases or {}).get("label"))

    @property
    def worded_reason(self) -> str:
        return worded(self.reason, (self.phrases or {}).get("reason"))

    def values(self, side: Literal["before", "after"]) -> dict[str, Any] | None:
        """`before` or `after` as it was given to `record`, with each `Phrase` back in its field."""
        plain: dict[str, Any] | None = getattr(self, side)
        if plain and self.phrases and side in self.phrases:
            return plain | {name: Phrase.from_json(stored) for name, stored in self.phrases[side].items()}
        return plain
