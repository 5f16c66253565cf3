import uuid
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import models
from django.utils import timezone

from apps.actions.models import Action
from apps.core.work import Work
from apps.projects.models import Project

FIRST_PAUSE, LONGEST_PAUSE = timedelta(minutes=2), timedelta(hours=4)


class Kind(models.TextChoices):
    INVITATION = "invitation"
    ROUND = "round"
    ASSIGNED = "assigned"
    OVERDUE = "overdue"


class State(models.TextChoices):
    WAITING = "waiting"
    SENT = "sent"
    # Not sent, because by then it was out of date or the recipient had left the project.
    MOOT = "moot"
    FAILED = "failed"


class Notice(Work):
    """An email to send. Its text is built when it is sent, from the project's state at that time."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    # None for an invitation, which has its own address.
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="+")
    # The ids that the text is built from. Emptied afterwards, since for an invitation it holds the secret link.
    about = models.JSONField()
    # For the Message-ID, by which a mail program can tell a repeat.
    key = models.UUIDField(default=uuid.uuid4)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(null=True, default=timezone.now, db_index=True)
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Notice {self.pk} ({self.kind})"

    def pause(self) -> timedelta:
        return min(FIRST_PAUSE * (1 << min(self.attempts - 1, 10)), LONGEST_PAUSE)

    def give_up(self, **fields: Any) -> bool:
        return self.finish(state=State.FAILED, about={}, **fields)


class Reminder(models.Model):
    """This owner has been told that the action missed this date."""

    action = models.ForeignKey(Action, models.CASCADE, related_name="+", db_index=False)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    due = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["action", "owner", "due"], name="one_reminder_per_date")]

    def __str__(self) -> str:
        return f"Reminder {self.pk}"
