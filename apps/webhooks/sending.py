"""Sends the deliveries that are due, each at least once. No transaction is open while a receiver is being called."""

import logging
from datetime import datetime, timedelta
from threading import BoundedSemaphore

from django.utils import timezone
from standardwebhooks import Webhook as Signer

from apps.webhooks import transport
from apps.webhooks.models import Delivery, State, Webhook
from config import __version__

logger = logging.getLogger(__name__)

# After the first failure, the second, and so on: about three days in all, which outlasts a weekend.
PAUSES = [timedelta(minutes=minutes) for minutes in (1 / 6, 1, 5, 30, 120, 300, 600, 840, 1200, 1440)]
# After this long, the worker that was sending is taken for dead.
LEASE = timedelta(seconds=60)
KEPT = timedelta(days=30)
# Silent receivers must not take up the threads that rankings need.
_senders = BoundedSemaphore(4)


def _claim() -> Delivery | None:
    """A webhook gets one message at a time, oldest first, and webhooks take turns."""
    while True:
        now = timezone.now()
        due = Delivery.objects.filter(due_at__lte=now, webhook__active=True)
        ready = due.filter(webhook__free_at__lte=now).select_related("webhook")
        if not (delivery := ready.order_by("webhook__free_at", "id").first()):
            return None
        # Whoever has served the webhook since that read has moved `free_at`, so only one worker gets past this.
        if Webhook.objects.filter(pk=delivery.webhook_id, free_at=delivery.webhook.free_at).update(free_at=now + LEASE):
            delivery.webhook.free_at = now + LEASE
            return delivery


def _headers(delivery: Delivery, now: datetime) -> dict[str, str]:
    webhook = delivery.webhook
    keys = [webhook.secret]
    if webhook.old_secret_until and now < webhook.old_secret_until:
        keys.append(webhook.old_secret)
    return {
        "Content-Type": "application/json",
        "User-Agent": f"Riskpanel/{__version__}",
        "webhook-id": delivery.message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(Signer(key).sign(delivery.message_id, now, delivery.body) for key in keys),
    }


def _call(delivery: Delivery, now: datetime) -> tuple[int | None, str]:
    """The answer's status, and what was wrong."""
    try:
        status = transport.post(delivery.webhook.url, delivery.body.encode(), _headers(delivery, now))
    except transport.Unreachable as problem:
        return None, str(problem)
    except Exception:
        # Counted as a failure, or this message would stay first in line for ever.
        logger.exception("Could not send delivery %s", delivery.pk)
        return None, "Riskpanel failed while sending. The cause is in its log."
    if 200 <= status < 300:
        return status, ""
    advice = " Redirects are not followed: give the final address." if 300 <= status < 400 else ""
    return status, f"The receiver answered {status}.{advice}"


def _attempt(delivery: Delivery) -> None:
    started = timezone.now()
    status, error = _call(delivery, started)
    row = Delivery.objects.filter(pk=delivery.pk)
    outcome = {"attempts": delivery.attempts + 1, "attempted_at": started, "status_code": status, "error": error}
    # If it was superseded or resent meanwhile, a failure must not undo that.
    unchanged = row.filter(due_at=delivery.due_at)
    if not error:
        row.update(state=State.DELIVERED, due_at=None, **outcome)
    elif delivery.attempts < len(PAUSES):
        unchanged.update(due_at=timezone.now() + PAUSES[delivery.attempts], **outcome)
    elif unchanged.update(state=State.FAILED, due_at=None, **outcome):
        logger.warning("Gave up on delivery %s to %s: %s", delivery.pk, delivery.webhook.host, error)


def send_due() -> None:
    if not _senders.acquire(blocking=False):
        return
    try:
        while delivery := _claim():
            _attempt(delivery)
            held = Webhook.objects.filter(pk=delivery.webhook_id, free_at=delivery.webhook.free_at)
            held.update(free_at=timezone.now())
    finally:
        _senders.release()


def forget_old() -> None:
    old = Delivery.objects.filter(created_at__lt=timezone.now() - KEPT, due_at=None)
    # Asked first, since on SQLite even an empty delete waits for the one writer's turn.
    if old.exists():
        old.delete()
