"""Writes deliveries in the transaction of their event, so that both happen or neither.

A message says what changed and where to read it, and holds no rating, result or text of the FMEA. The receiver reads
those with a token, so roles, blind rounds and a member's removal bind it as they bind any reader.
"""

import json
import secrets
from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from apps.core.queue import enqueue
from apps.webhooks import tasks
from apps.webhooks.models import Delivery, EventType, State, Webhook


def wake_sender() -> None:
    transaction.on_commit(lambda: enqueue(tasks.send), robust=True)


def write(webhooks: Sequence[Webhook], event: str, route: str, facts: dict[str, Any]) -> list[Delivery]:
    """The webhooks are of one project. `route` is the thing's place below that project's in the API."""
    project_id, now = webhooks[0].project_id, timezone.now()
    url = f"{settings.SITE_URL}{reverse('api:project', args=[project_id])}{route}"
    data = {"project": project_id, **facts, "url": url}
    body = json.dumps({"type": event, "timestamp": now.isoformat().replace("+00:00", "Z"), "data": data})
    deliveries = Delivery.objects.bulk_create(
        Delivery(webhook=webhook, message_id=f"msg_{secrets.token_hex(16)}", event=event, body=body, created_at=now)
        for webhook in webhooks
    )
    wake_sender()
    return deliveries


def announce(project_id: int, event: EventType, route: str, **facts: Any) -> None:
    # Locked, or one that is being deleted would make the event's own commit fail.
    active = Webhook.objects.select_for_update().filter(project=project_id, active=True)
    if not (listening := [webhook for webhook in active if event in webhook.events]):
        return
    if event == EventType.RANKING:
        # A receiver that was down through a day's rating needs to hear of it once.
        waiting = Delivery.objects.filter(webhook__in=listening, event=event, state=State.PENDING)
        waiting.update(state=State.SUPERSEDED, due_at=None)
    write(listening, event.value, route, facts)
