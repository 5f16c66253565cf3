"""Sends the deliveries that are due, each at least once. No transaction is open while a receiver is being called."""

import logging
from collections.abc import Iterator
from datetime import datetime, timedelta
from threading import BoundedSemaphore

from django.utils import timezone
from standardwebhooks import Webhook as Signer

from apps.webhooks import transport
from apps.webhooks.models import LEASE, Delivery, State, Webhook
from config import __version__

logger = logging.getLogger(__name__)

KEPT = timedelta(days=30)
# Silent receivers must not take up the threads that rankings need.
_senders = BoundedSemaphore(4)


def _in_turn() -> Iterator[Delivery]:
    """Yields due deliveries so that webhooks take turns, and each gets one message at a time, oldest first."""
    while delivery := (
        Delivery.due()
        .filter(webhook__active=True, webhook__free_at__lte=timezone.now())
        .select_related("webhook")
        .order_by("webhook__free_at", "id")
        .first()
    ):
        webhook, busy_until = Webhook.objects.filter(pk=delivery.webhook_id), timezone.now() + LEASE
        # The update matches nothing if another worker has taken this webhook's turn since the query above.
        if webhook.filter(free_at=delivery.webhook.free_at).update(free_at=busy_until):
            yield delivery
            webhook.filter(free_at=busy_until).update(free_at=timezone.now())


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
    """Returns the HTTP status, if there was an answer, and an error message, which is empty on success."""
    try:
        status = transport.post(delivery.webhook.url, delivery.body.encode(), _headers(delivery, now))
    except transport.Unreachable as problem:
        return None, str(problem)
    except Exception:
        logger.exception("Could not send delivery %s", delivery.pk)
        return None, "Riskpanel failed while sending. The cause is in its log."
    if 200 <= status < 300:
        return status, ""
    advice = " Redirects are not followed: give the final address." if 300 <= status < 400 else ""
    return status, f"The receiver answered {status}.{advice}"


def _send(delivery: Delivery) -> None:
    started = timezone.now()
    status, error = _call(delivery, started)
    if error:
        delivery.fail(attempted_at=started, status_code=status, error=error)
    else:
        delivery.finish_anyway(state=State.DELIVERED, attempted_at=started, status_code=status, error="")


def send_due() -> None:
    if not _senders.acquire(blocking=False):
        return
    try:
        for delivery in _in_turn():
            with delivery.attempt() as claimed:
                if claimed:
                    _send(delivery)
    finally:
        _senders.release()


def forget_old() -> None:
    old = Delivery.objects.filter(created_at__lt=timezone.now() - KEPT, due_at=None)
    # Checked first, since on SQLite even a delete of no rows waits for the write lock.
    if old.exists():
        old.delete()
