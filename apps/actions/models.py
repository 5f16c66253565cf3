from django.conf import settings
from django.db import models
from django.utils import timezone

from apps.core import limits
from apps.history.phrases import Phrase, phrase
from apps.projects.models import Project
from apps.ratings.models import Round
from apps.worksheets.models import Cause, Line


class Kind(models.TextChoices):
    PREVENTION = "prevention"
    DETECTION = "detection"
    # A spreadsheet's "recommended action" does not say which it is.
    UNSPECIFIED = "unspecified"


class Status(models.TextChoices):
    OPEN = "open"
    IN_PROGRESS = "in_progress", "In progress"
    DONE = "done"
    CANCELLED = "cancelled"


PENDING = (Status.OPEN, Status.IN_PROGRESS)


class Action(models.Model):
    """On one line, or on a cause. It is cancelled, never deleted.

    An action on a cause is on whichever lines have that cause until it is done, and then on those that it had.
    """

    project = models.ForeignKey(Project, models.CASCADE, related_name="actions", db_index=False)
    number = models.PositiveIntegerField()
    line = models.ForeignKey(Line, models.CASCADE, null=True, related_name="actions")
    cause = models.ForeignKey(Cause, models.CASCADE, null=True, related_name="actions")
    # The lines that had its cause until that was reworded on them. It is on those too.
    reworded_lines = models.ManyToManyField(Line, related_name="kept_actions")
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.PREVENTION)
    description = models.TextField()
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="actions")
    # For an owner without an account.
    owner_name = models.TextField(blank=True)
    due = models.DateField(null=True)
    status = models.CharField(max_length=20, choices=Status, default=Status.OPEN)
    evidence = models.TextField(blank=True)
    completed = models.DateField(null=True)
    target_o = models.FloatField(null=True)
    target_d = models.FloatField(null=True)
    # What a spreadsheet last said, by field, so that importing it again undoes no edit made since.
    imported = models.JSONField(default=dict)
    # A spreadsheet's words that fit no field, by field: {"due": "Next shutdown"}.
    unread = models.JSONField(default=dict)
    created_at = models.DateTimeField(default=timezone.now)
    version = models.PositiveIntegerField(default=1)

    class Meta:
        ordering = ["number"]
        indexes = [models.Index(fields=["due"], condition=models.Q(status__in=PENDING), name="pending_action_by_due")]
        constraints = [
            models.UniqueConstraint(fields=["project", "number"], name="one_action_per_number"),
            models.CheckConstraint(
                condition=models.Q(line=None, cause__isnull=False) | models.Q(cause=None, line__isnull=False),
                name="action_on_line_or_cause",
            ),
        ]

    def __str__(self) -> str:
        return str(self.label)

    @property
    def label(self) -> Phrase:
        return phrase("action", number=self.number)

    @property
    def owner_text(self) -> str:
        return self.owner.display_name if self.owner else self.owner_name

    @property
    def is_pending(self) -> bool:
        return self.status in PENDING

    @property
    def is_overdue(self) -> bool:
        return self.is_pending and self.due is not None and self.due < timezone.localdate()


class Rerating(models.Model):
    """A line that an action had when it was finished, and how the line stood. Each finishing adds its own rows."""

    action = models.ForeignKey(Action, models.CASCADE, related_name="reratings")
    line = models.ForeignKey(Line, models.CASCADE, related_name="reratings")
    # The round that the line was sent to. None until an action that was imported as done is sent back.
    round = models.ForeignKey(Round, models.CASCADE, null=True, related_name="reratings")
    # Whether a spreadsheet finished the action.
    imported = models.BooleanField(default=False)
    # Ratings given after this time show the action's effect.
    since = models.DateTimeField(default=timezone.now)
    # The pooled values by factor; null where there was none.
    before = models.JSONField()
    # The same, when the round closed in which the line was rated again.
    outcome = models.JSONField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Re-rating {self.pk}"


class RevisedRatings(models.Model):
    """What a spreadsheet gives as a line's ratings after action. They are shown and exported, and never pooled."""

    line = models.ForeignKey(Line, models.CASCADE, related_name="revised_ratings")
    # None where the spreadsheet names no action.
    action = models.ForeignKey(Action, models.CASCADE, null=True, related_name="revised_ratings")
    # By factor.
    values = models.JSONField()
    # Where the spreadsheet's own ratings are those after the action too: the earlier ones, by factor.
    before = models.JSONField(default=dict)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Revised ratings {self.pk}"


class NoActionReason(models.Model):
    """Why a line is left as it is."""

    line = models.OneToOneField(Line, models.CASCADE, related_name="no_action_reason")
    reason = models.TextField()
    # The pooled values by factor when it was recorded; null where there was none. It lapses if they rise.
    accepted = models.JSONField(default=dict)
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField(default=timezone.now)
    version = models.PositiveIntegerField(default=1)

    # Set by `mark_lapsed`.
    lapsed: bool

    def __str__(self) -> str:
        return self.reason


class PriorityRule(models.TextChoices):
    HIGH = "H", "High"
    MEDIUM = "M", "High or medium"


class AttentionRule(models.Model):
    """A line is over the rule if it meets any condition that is set."""

    project = models.OneToOneField(Project, models.CASCADE, related_name="attention_rule")
    priority = models.CharField(max_length=1, choices=PriorityRule, blank=True, default=PriorityRule.HIGH)
    severity = models.FloatField(null=True)
    score = models.FloatField(null=True)
    # Each method has scores of its own size, so the threshold stays with the method that it was set for.
    score_method = models.CharField(max_length=limits.NAME_CHARACTERS, blank=True)
    # Whether the round that a finished action opens is blind.
    blind_rerating = models.BooleanField(default=True)
    version = models.PositiveIntegerField(default=1)

    def __str__(self) -> str:
        return "Attention rule"


class RiskPoint(models.Model):
    """The project's risk at one time. It is a record, which cannot be computed again."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="risk_points")
    at = models.DateTimeField()
    rated = models.PositiveIntegerField()
    unrated = models.PositiveIntegerField()
    # Lines by Action Priority; null on a scale that has none.
    high = models.PositiveIntegerField(null=True)
    medium = models.PositiveIntegerField(null=True)
    total_rpn = models.FloatField()
    highest_rpn = models.FloatField()

    class Meta:
        ordering = ["at", "id"]

    def __str__(self) -> str:
        return f"Risk at {self.at}"
