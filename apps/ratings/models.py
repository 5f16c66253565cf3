from django.conf import settings
from django.db import models
from django.utils import timezone

from apps.history.phrases import Phrase, phrase, worded
from apps.projects.models import Factor, Project, Seat, Topic


class Round(models.Model):
    """A subject belongs to the newest round that covers it, and can be rated while that round is open."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="rounds")
    topic = models.CharField(max_length=20, choices=Topic, default=Topic.FMEA)
    number = models.PositiveIntegerField()
    # See `subjects`. None covers every subject, later ones too.
    subject_ids = models.JSONField(null=True)
    blind = models.BooleanField(default=True)
    # Things have changed, after an action say: a cell's first rating here ends all its earlier ones and its
    # agreed value. Otherwise each seat's new rating replaces only its own, and experts see the earlier spread.
    fresh = models.BooleanField(default=False)
    reason = models.TextField(blank=True)
    # Set if Riskpanel wrote the reason. `reason` then holds its English text, which baselines and exports keep.
    reason_phrase = models.JSONField(null=True)
    opened_at = models.DateTimeField(default=timezone.now)
    closed_at = models.DateTimeField(null=True)
    version = models.PositiveIntegerField(default=1)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["project", "topic", "number"], name="one_round_per_number")]

    def __str__(self) -> str:
        return str(self.label)

    @property
    def label(self) -> Phrase:
        return phrase("round" if self.topic == Topic.FMEA else f"{self.topic}_round", number=self.number)

    @property
    def worded_reason(self) -> str:
        return worded(self.reason, self.reason_phrase)

    @property
    def is_open(self) -> bool:
        return self.closed_at is None

    @property
    def main_ids(self) -> list[int] | None:
        """Its lines or subsystems."""
        return None if self.subject_ids is None else [pk for pk in self.subject_ids if pk > 0]

    @property
    def effect_ids(self) -> list[int] | None:
        return None if self.subject_ids is None else sorted(-pk for pk in self.subject_ids if pk < 0)


class Rating(models.Model):
    round = models.ForeignKey(Round, models.CASCADE, related_name="ratings", db_index=False)
    seat = models.ForeignKey(Seat, models.CASCADE, related_name="ratings", db_index=False)
    factor = models.ForeignKey(Factor, models.CASCADE, related_name="ratings", db_index=False)
    # A line, an effect or a subsystem: see `subjects`. None of them is ever deleted.
    subject_id = models.BigIntegerField()
    # None where the expert skipped it.
    value = models.FloatField(null=True)
    low = models.FloatField(null=True)
    high = models.FloatField(null=True)
    comment = models.TextField(blank=True)
    # Set where the comment alone was rewritten in a later round. Until that closes, other experts see the earlier one.
    commented_in = models.ForeignKey(Round, models.CASCADE, null=True, related_name="+", db_index=False)
    earlier_comment = models.TextField(null=True)  # noqa: DJ001
    # False once a later round has replaced it.
    counts = models.BooleanField(default=True)
    rated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [
            models.Index(fields=["round", "seat", "subject_id", "factor"], name="rating_by_round"),
            models.Index(fields=["factor"], condition=models.Q(low__isnull=False), name="rating_with_range"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["factor", "subject_id", "seat", "round"], name="one_rating_per_cell")
        ]

    def __str__(self) -> str:
        return f"Rating {self.pk}"


class AgreedValue(models.Model):
    """It replaces the panel's mean for one cell."""

    factor = models.ForeignKey(Factor, models.CASCADE, related_name="agreed_values")
    subject_id = models.BigIntegerField()
    value = models.FloatField()
    reason = models.TextField()
    # Set if Riskpanel wrote the reason. `reason` then holds its English text, which baselines and exports keep.
    reason_phrase = models.JSONField(null=True)
    round = models.ForeignKey(Round, models.CASCADE, related_name="agreed_values")
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField(default=timezone.now)
    # False once it is withdrawn or replaced.
    counts = models.BooleanField(default=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["factor", "subject_id"], condition=models.Q(counts=True), name="one_agreed_value_per_cell"
            )
        ]

    def __str__(self) -> str:
        return f"Agreed value {self.pk}"

    @property
    def worded_reason(self) -> str:
        return worded(self.reason, self.reason_phrase)
