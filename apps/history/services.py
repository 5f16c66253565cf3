import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Protocol

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection
from django.utils import timezone

from apps.core.database import bulk_insert
from apps.history.models import Event
from apps.history.ordering import start_of, veiled_order
from apps.history.phrases import Phrase
from apps.history.signals import recorded


class Actor(Protocol):
    @property
    def project_id(self) -> int: ...

    @property
    def user_id(self) -> int: ...


class Change(NamedTuple):
    """The fields of `Event` that a service decides."""

    kind: str
    target_id: int | None
    label: Phrase | str
    before: Mapping[str, Any] | None = None
    after: Mapping[str, Any] | None = None
    reason: str = ""
    line_id: int | None = None
    topic: str = ""
    seat_id: int | None = None


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Both sides, cut down to what differs."""
    changed = [name for name in after if before.get(name) != after[name]]
    return {name: before.get(name) for name in changed}, {name: after[name] for name in changed}


def _require_transaction() -> None:
    if not connection.in_atomic_block:
        raise RuntimeError("A change and its record belong in one transaction.")


def record(actor: Actor, change: Change) -> Event:
    _require_transaction()
    fields = json.loads(json.dumps(change._replace(label=str(change.label))._asdict(), cls=DjangoJSONEncoder))
    now = timezone.now()
    order = veiled_order(start_of(timezone.localdate(now)), change.seat_id, change.target_id)
    event = Event(project_id=actor.project_id, actor_id=actor.user_id, at=now, veiled_order=order, **fields)
    event.save()
    recorded.send(Event, event=event)
    return event


def record_many(actor: Actor, changes: Iterable[Change]) -> None:
    """The changes must hold plain JSON, and making them must not query the database."""
    _require_transaction()
    now = timezone.now()
    shared, day = (actor.project_id, actor.user_id, now), start_of(timezone.localdate(now))
    rows = (
        (*shared, veiled_order(day, change.seat_id, change.target_id), *change._replace(label=str(change.label)))
        for change in changes
    )
    bulk_insert(Event, ("project_id", "actor", "at", "veiled_order", *Change._fields), rows)
