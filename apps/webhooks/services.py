import secrets
from base64 import b64encode
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone

from apps.core.errors import invalid
from apps.history.phrases import Phrase, phrase
from apps.history.services import Change, differences, record
from apps.projects.access import require_facilitator
from apps.projects.changes import changing, check_version
from apps.projects.models import Member
from apps.webhooks import outbox
from apps.webhooks.models import TEST_EVENT, Delivery, EventType, State, Webhook
from apps.webhooks.targets import clean_url

MOST_WEBHOOKS = 10
OLD_SECRET_LASTS = timedelta(hours=24)


def _new_secret() -> str:
    return "whsec_" + b64encode(secrets.token_bytes(32)).decode()


def _clean_events(events: Sequence[str]) -> list[str]:
    if not events or set(events) - set(EventType.values):
        raise invalid("events", f"Choose one or more of {', '.join(EventType.values)}.")
    return [event for event in EventType.values if event in events]


def _label(webhook: Webhook) -> Phrase:
    return phrase("webhook", number=webhook.pk)


def _for_history(webhook: Webhook) -> dict[str, Any]:
    return {"host": webhook.host, "events": webhook.events, "active": webhook.active}


@contextmanager
def _changing(actor: Member, webhook_id: int, version: int | None = None) -> Iterator[Webhook]:
    require_facilitator(actor)
    with changing(actor, recompute=False):
        webhook = get_object_or_404(Webhook.objects.select_for_update(), project=actor.project_id, pk=webhook_id)
        check_version(webhook, version, "This webhook")
        yield webhook


def add_webhook(
    *, actor: Member, url: str, events: Sequence[str] = tuple(EventType.values), active: bool = True
) -> Webhook:
    require_facilitator(actor)
    url, events = clean_url(url), _clean_events(events)
    with changing(actor, recompute=False):
        if Webhook.objects.filter(project=actor.project).count() >= MOST_WEBHOOKS:
            raise invalid("url", f"A project has at most {MOST_WEBHOOKS} webhooks. Delete one first.")
        webhook = Webhook.objects.create(
            project=actor.project, url=url, events=events, active=active, secret=_new_secret()
        )
        record(actor, Change("webhook.added", webhook.pk, _label(webhook), after=_for_history(webhook)))
    return webhook


def update_webhook(
    *,
    actor: Member,
    webhook_id: int,
    url: str | None = None,
    events: Sequence[str] | None = None,
    active: bool | None = None,
    version: int | None = None,
) -> None:
    with _changing(actor, webhook_id, version) as webhook:
        before, old_url = _for_history(webhook), webhook.url
        # An address that the operator has since refused must not stand in the way of pausing it.
        if url not in (None, old_url):
            webhook.url = clean_url(str(url))
        if events is not None:
            webhook.events = _clean_events(events)
        if active is not None:
            webhook.active = active
        before, after = differences(before, _for_history(webhook))
        if not after and webhook.url == old_url:
            return
        webhook.version += 1
        webhook.save(update_fields=["url", "events", "active", "version"])
        reason = "" if webhook.url == old_url else phrase("new_address")
        record(actor, Change("webhook.changed", webhook.pk, _label(webhook), before, after, reason))
        outbox.wake_sender()


def renew_secret(*, actor: Member, webhook_id: int, version: int | None = None) -> str:
    with _changing(actor, webhook_id, version) as webhook:
        webhook.old_secret, webhook.old_secret_until = webhook.secret, timezone.now() + OLD_SECRET_LASTS
        webhook.secret, webhook.version = _new_secret(), webhook.version + 1
        webhook.save(update_fields=["secret", "old_secret", "old_secret_until", "version"])
        record(actor, Change("webhook.changed", webhook.pk, _label(webhook), reason=phrase("new_secret")))
    return webhook.secret


def delete_webhook(*, actor: Member, webhook_id: int, version: int | None = None) -> None:
    with _changing(actor, webhook_id, version) as webhook:
        record(actor, Change("webhook.removed", webhook.pk, _label(webhook), before=_for_history(webhook)))
        webhook.delete()


def _require_active(webhook: Webhook) -> None:
    if not webhook.active:
        raise invalid("active", "This webhook is paused. Make it active first.")


def send_test(*, actor: Member, webhook_id: int) -> Delivery:
    with _changing(actor, webhook_id) as webhook:
        _require_active(webhook)
        [delivery] = outbox.write([webhook], TEST_EVENT, "", {"webhook": webhook.pk})
    return delivery


def _start_afresh(webhook: Webhook, deliveries: QuerySet[Delivery]) -> int:
    _require_active(webhook)
    outbox.wake_sender()
    return deliveries.update(state=State.PENDING, due_at=timezone.now(), attempts=0, status_code=None, error="")


def resend(*, actor: Member, webhook_id: int, delivery_id: int) -> Delivery:
    """The same message under the same id, with a full set of retries."""
    with _changing(actor, webhook_id) as webhook:
        delivery = get_object_or_404(webhook.deliveries, pk=delivery_id)
        _start_afresh(webhook, webhook.deliveries.filter(pk=delivery_id))
        delivery.refresh_from_db()
    return delivery


def resend_undelivered(*, actor: Member, webhook_id: int) -> int:
    """For when the receiver is back: all that failed, or waits for a retry, goes now. Returns how many."""
    with _changing(actor, webhook_id) as webhook:
        return _start_afresh(webhook, webhook.deliveries.filter(state__in=[State.FAILED, State.PENDING]))
