import json
from typing import Any
from urllib.parse import urlsplit

from django.db import models
from django.utils import timezone

from apps.projects.models import Project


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
        """As much of the address as every member may know: its path may hold a key."""
        return urlsplit(self.url).netloc


class Delivery(models.Model):
    """One message to one webhook, and how its latest attempt went."""

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries", db_index=False)
    # The `webhook-id` header, the same at every attempt.
    message_id = models.CharField(max_length=40)
    event = models.CharField(max_length=40)
    # As text, since the signature covers its exact bytes.
    body = models.TextField()
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    state = models.CharField(max_length=20, choices=State, default=State.PENDING)
    # Set while it is pending.
    due_at = models.DateTimeField(null=True, default=timezone.now, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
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

    @property
    def message(self) -> dict[str, Any]:
        return json.loads(self.body)
