import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Protocol

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection
from django.utils import timezone

from apps.core.database import bulk_insert
from apps.history.models import Event
from apps.history.ordering import anonymous_order, start_of
from apps.history.phrases import Phrase
from apps.history.signals import recorded


class Actor(Protocol):
    @property
    def project_id(self) -> int: ...

    @property
    def user_id(self) -> int: ...


class Change(NamedTuple):
    """The fields of `Event` that a service decides.

    Give a `Phrase` for any words that Riskpanel writes: as the label, the reason, or a field of `before` or `after`.
    A string is shown as it is, so use one only for what a user typed.
    """

    kind: str
    target_id: int | None
    label: Phrase | str
    before: Mapping[str, Any] | None = None
    after: Mapping[str, Any] | None = None
    reason: Phrase | str = ""
    line_id: int | None = None
    topic: str = ""
    seat_id: int | None = None


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Returns `before` and `after` with only the fields that differ."""
    changed = [name for name in after if before.get(name) != after[name]]
    return {name: before.get(name) for name in changed}, {name: after[name] for name in changed}


def _require_transaction() -> None:
    if not connection.in_atomic_block:
        raise RuntimeError("A change and its record belong in one transaction.")


_COLUMNS = (*Change._fields, "phrases")


def _without_phrases(values: Mapping[str, Any], side: str, phrases: dict[str, Any]) -> dict[str, Any]:
    """Moves the phrases among `values` to `phrases[side]`. Stored apart, no user's JSON can be mistaken for one."""
    phrases[side] = {name: value.to_json() for name, value in values.items() if isinstance(value, Phrase)}
    return {**values, **dict.fromkeys(phrases[side])}


def _row(change: Change) -> tuple[Any, ...]:
    """The values of `_COLUMNS`. This runs for every rating of an import, so it copies nothing that has no phrase."""
    kind, target_id, label, before, after, reason, *rest = change
    phrases: dict[str, Any] = {}
    if isinstance(label, Phrase):
        phrases["label"], label = label.to_json(), ""
    if isinstance(reason, Phrase):
        phrases["reason"], reason = reason.to_json(), ""
    if before and Phrase in map(type, before.values()):
        before = _without_phrases(before, "before", phrases)
    if after and Phrase in map(type, after.values()):
        after = _without_phrases(after, "after", phrases)
    return kind, target_id, label, before, after, reason, *rest, phrases or None


def record(actor: Actor, change: Change) -> Event:
    _require_transaction()
    fields = json.loads(json.dumps(dict(zip(_COLUMNS, _row(change), strict=True)), cls=DjangoJSONEncoder))
    now = timezone.now()
    order = anonymous_order(start_of(timezone.localdate(now)), change.seat_id, change.target_id)
    event = Event(project_id=actor.project_id, actor_id=actor.user_id, at=now, veiled_order=order, **fields)
    event.save()
    recorded.send(Event, event=event)
    return event


def record_many(actor: Actor, changes: Iterable[Change]) -> None:
    """The changes may hold only plain JSON and phrases, and iterating over them must not query the database."""
    _require_transaction()
    now = timezone.now()
    shared, day = (actor.project_id, actor.user_id, now), start_of(timezone.localdate(now))
    rows = ((*shared, anonymous_order(day, change.seat_id, change.target_id), *_row(change)) for change in changes)
    bulk_insert(Event, ("project_id", "actor", "at", "veiled_order", *_COLUMNS), rows)
