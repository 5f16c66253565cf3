import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone

from apps.actions.models import Action
from apps.projects.models import Project


class Kind(models.TextChoices):
    INVITATION = "invitation"
    ROUND = "round"
    ASSIGNED = "assigned"
    OVERDUE = "overdue"


class State(models.TextChoices):
    WAITING = "waiting"
    SENT = "sent"
    # It was no longer true, or no longer the reader's business, when its turn came.
    MOOT = "moot"
    FAILED = "failed"


class Notice(models.Model):
    """A mail to send. It is worded only when it is sent, from things as they are then."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    # None for an invitation, which has its own address.
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="+")
    # What it is about. Emptied when it ends, since an invitation's holds the secret link.
    about = models.JSONField()
    # For the Message-ID, by which a mail program can tell a repeat.
    key = models.UUIDField(default=uuid.uuid4)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(fields=["due_at"], condition=models.Q(state="waiting"), name="waiting_notice_by_due")]

    def __str__(self) -> str:
        return f"Notice {self.pk} ({self.kind})"


class Reminder(models.Model):
    """This owner has been told that the action missed this date."""

    action = models.ForeignKey(Action, models.CASCADE, related_name="+", db_index=False)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    due = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["action", "owner", "due"], name="one_reminder_per_date")]

    def __str__(self) -> str:
        return f"Reminder {self.pk}"
