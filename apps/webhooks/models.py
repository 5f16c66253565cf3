import json
import logging
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from django.db import models
from django.utils import timezone

from apps.core.work import Work
from apps.projects.models import Project

logger = logging.getLogger(__name__)

# After the first failure, the second, and so on: about three days in all, which outlasts a weekend.
PAUSES = [timedelta(minutes=minutes) for minutes in (1 / 6, 1, 5, 30, 120, 300, 600, 840, 1200, 1440)]
LEASE = timedelta(seconds=60)


class EventType(models.TextChoices):
    RANKING = "ranking.changed", "The ranking changes"
    BASELINE = "baseline.approved", "A baseline is approved"
    ACTION = "action.changed", "An action changes"


# Sent on request, whatever a webhook listens for.
TEST_EVENT = "webhook.tested"


class State(models.TextChoices):
    PENDING = "pending"
    DELIVERED = "delivered"
    FAILED = "failed"
    # A newer ranking was announced before this one got through.
    SUPERSEDED = "superseded"


class Webhook(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="webhooks")
    url = models.TextField()
    events = models.JSONField()
    active = models.BooleanField(default=True)
    # Signing needs the secret itself, so no hash would do.
    secret = models.CharField(max_length=60)
    # Signs too for a while, so that the receiver can change over without missing a message.
    old_secret = models.CharField(max_length=60, blank=True)
    old_secret_until = models.DateTimeField(null=True)
    # In the future while a worker is sending to it. Otherwise, when it was last served.
    free_at = models.DateTimeField(default=timezone.now)
    version = models.PositiveIntegerField(default=1)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Webhook {self.pk}"

    @property
    def host(self) -> str:
        """The part of the address that any member may see. The path is left out, since it may contain a key."""
        return urlsplit(self.url).netloc


class Delivery(Work):
    """One message to one webhook, and how its latest attempt went."""

    MOST_ATTEMPTS = len(PAUSES) + 1

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries", db_index=False)
    # The `webhook-id` header, the same at every attempt.
    message_id = models.CharField(max_length=40)
    event = models.CharField(max_length=40)
    # As text, since the signature covers its exact bytes.
    body = models.TextField()
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    state = models.CharField(max_length=20, choices=State, default=State.PENDING)
    due_at = models.DateTimeField(null=True, default=timezone.now, db_index=True)
    attempted_at = models.DateTimeField(null=True)
    status_code = models.PositiveSmallIntegerField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["webhook", "-id"], name="delivery_by_webhook"),
            models.Index(fields=["webhook", "state"], name="delivery_by_state"),
        ]

    def __str__(self) -> str:
        return self.message_id

    def pause(self) -> timedelta:
        return PAUSES[self.attempts - 1]

    def lease(self) -> timedelta:
        return LEASE

    def give_up(self, **fields: Any) -> bool:
        fields.setdefault("error", "The worker stopped while sending.")
        if ended := self.finish(state=State.FAILED, **fields):
            logger.warning("Gave up on delivery %s to %s: %s", self.pk, self.webhook.host, fields["error"])
        return ended

    @property
    def message(self) -> dict[str, Any]:
        return json.loads(self.body)
