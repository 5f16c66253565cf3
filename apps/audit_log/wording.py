"""Events in words. A kind or a field that is not named here is worded from its own name."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

from django.utils import timezone
from django.utils.text import capfirst

from apps.accounts.models import User
from apps.actions.models import PriorityRule
from apps.audit_log.selectors import is_veiled
from apps.computation.engines.registry import METHODS
from apps.history.file_names import FileNames
from apps.history.models import Event
from apps.projects import builtin_scales
from apps.projects.models import Member, Topic
from apps.worksheets.fields import LABELS
from apps.worksheets.selectors import without_seats_columns

SENTENCES = {
    "rating.set": "{} rated",
    "agreement.recorded": "{}: value agreed",
    "agreement.withdrawn": "{}: agreed value withdrawn",
    "project.copied": "{} started from an earlier one",
    "file.imported": "{} imported",
    "action.sent_back": "{}: its lines sent back to the panel",
    "no_action.recorded": "{}: reason for no action recorded",
    "no_action.withdrawn": "{}: reason for no action withdrawn",
    "revised_ratings.imported": "{}: revised ratings imported",
}
FIELDS = {
    **LABELS,
    "accepted": "Ratings that it covers",
    "alpha": "α",
    "anonymous": "Raters anonymous",
    "blind_rerating": "Re-rating is blind",
    "content_hash": "Content hash",
    "extra": "Kept columns",
    "fresh": "Replaces earlier ratings",
    "fuzzy_system": "Fuzzy rules",
    "subjects": "Covers",
    "target_d": "Target detection",
    "target_o": "Target occurrence",
    "top_k": "Lines in the top",
    "url": "Address",
    "user_id": "Held by",
}
# The sentence and the event's own time say these already.
_IMPLIED = ("archived_at", "closed_at")
# Kinds whose fields are factors.
_BY_FACTOR = ("rating.", "agreement.", "revised_ratings.")
# Fields that hold a code such as "in_progress".
_CODES = ("role", "status", "kind", "strength")
# PostgreSQL does not keep the order of a JSON object's keys.
_PLACES = {name: place for place, name in enumerate(("name", "description", *LABELS))}
_FACTOR_PLACES = {"S": 0, "O": 1, "D": 2}


class Detail(NamedTuple):
    field: str
    before: str  # "" for nothing
    after: str


@dataclass(frozen=True)
class Told:
    """An event as one member may know it."""

    id: int | None
    day: date
    at: datetime | None
    user: str | None  # the user name
    name: str | None
    seat: str | None
    veiled: bool
    kind: str
    target_id: int | None
    line: int | None
    summary: str
    details: list[Detail]
    before: dict[str, Any] | None
    after: dict[str, Any] | None
    reason: str


def _words(name: str) -> str:
    return name.replace("_", " ").replace(".", " ")


def plain(value: Any) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "Yes" if value else "No"
        case float():
            return f"{value:.10g}"
        case list():
            return ", ".join(map(plain, value))
        case dict():
            names = sorted(value, key=lambda name: _FACTOR_PLACES.get(name, len(_FACTOR_PLACES)))
            return "; ".join(f"{_words(name)}: {plain(value[name])}" for name in names)
    return str(value)


def _rating(said: Any) -> str:
    if not isinstance(said, dict):
        return plain(said)
    span = f" (from {plain(said['low'])} to {plain(said['high'])})" if "low" in said else ""
    return plain(said.get("value")) + span + (f" “{said['comment']}”" if said.get("comment") else "")


def _levels(levels: Any) -> dict[str, str]:
    return {
        f"Level {plain(level['value'])}": level["label"]
        + (f": {level['criteria']}" if level.get("criteria") else "")
        + (f" ({plain(level['triangle'])})" if level.get("triangle") else "")
        for level in levels or []
    }


def _columns(extra: Any) -> dict[str, str]:
    texts: dict[str, str] = {}
    for heading, text in extra or []:
        name = f"Column “{heading}”"
        texts[name] = f"{texts[name]}; {text}" if name in texts else text
    return texts


def _parts(before: Mapping[str, str], after: Mapping[str, str]) -> Iterator[Detail]:
    for name in {**before, **after}:
        if before.get(name, "") != after.get(name, ""):
            yield Detail(name, before.get(name, ""), after.get(name, ""))


class Narrator:
    """Tells a project's events to one member. Its queries do not grow with the events."""

    def __init__(self, member: Member) -> None:
        self.member, self.zone = member, timezone.get_current_timezone()
        self.factors = {(factor.topic, factor.key): factor.name for factor in member.project.factors.all()}
        self.seats = {seat.pk: seat for seat in member.project.seats.all()}
        self.file_names = FileNames(member.project_id)
        self.users = {user.pk: user for user in User.objects.filter(memberships__project=member.project_id)}

    def _user(self, pk: int) -> User:
        """One who has left the project costs a query, once."""
        if pk not in self.users:
            self.users[pk] = User.objects.get(pk=pk)
        return self.users[pk]

    def _value(self, name: str, value: Any) -> str:
        if value is None:
            return "Built in" if name == "fuzzy_system" else ""
        if name == "user_id":
            return self._user(value).display_name
        if name == "fuzzy_system":
            return f"Custom ({len(json.dumps(value)):,} characters)"
        if name in ("method", "score_method") and value in METHODS:
            return METHODS[value].title
        if name == "priority":
            return dict(PriorityRule.choices).get(value, plain(value))
        if name == "scale":
            return builtin_scales.TITLES.get(plain(value), plain(value))
        return capfirst(_words(plain(value))) if name in _CODES else plain(value)

    def _details(self, event: Event, before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[Detail]:
        names = [name for name in {**before, **after} if name not in _IMPLIED]
        if event.kind.startswith(_BY_FACTOR):
            known = {key: name for (topic, key), name in self.factors.items() if topic == (event.topic or Topic.FMEA)}
            for key in [key for key in {**known, **dict.fromkeys(names)} if key in names]:
                yield Detail(known.get(key, key), _rating(before.get(key)), _rating(after.get(key)))
            return
        for name in sorted(names, key=lambda name: (_PLACES.get(name, len(_PLACES)), name)):
            was, now = before.get(name), after.get(name)
            if name == "levels" and event.kind.startswith("factor."):
                yield from _parts(_levels(was), _levels(now))
            elif name == "extra" and event.kind.startswith("line."):
                yield from _parts(_columns(was), _columns(now))
            elif any(sides := (self._value(name, was), self._value(name, now))):
                yield Detail(FIELDS.get(name) or capfirst(_words(name)), *sides)

    def _side(self, side: dict[str, Any] | None) -> dict[str, Any] | None:
        """Imported columns often give ratings away, and so may a special characteristic that has since been cleared."""
        if side and self.member.blind and "characteristic" in side:
            side = side | {"characteristic": ""}
        if not side or "extra" not in side:
            return side
        if self.member.blind:
            return {name: value for name, value in side.items() if name != "extra"}
        return side | {"extra": without_seats_columns(side["extra"] or [], self.member.unknown_seats)}

    def tell(self, event: Event) -> Told:
        veiled, at = is_veiled(self.member, event), event.at.astimezone(self.zone)
        user = self._user(event.actor_id) if event.actor_id and not veiled else None
        seat = None if veiled else self.seats.get(event.seat_id or 0)
        before, after = self._side(event.before), self._side(event.after)
        sentence, label, reason = SENTENCES.get(event.kind), event.label, event.reason
        if not self.member.knows_raters:
            reason = self.file_names.removed_from(reason)
            if event.kind == "file.imported" and event.seat_id is None:
                # Seats are listed in the order of their files, so a file's count of ratings would be its seat's.
                label, after = "A file", (after or {}) | {"ratings": None}
        return Told(
            id=None if veiled else event.pk,
            day=at.date(),
            at=None if veiled else at,
            user=user.username if user else None,
            name=user.display_name if user else None,
            seat=seat.name if seat else None,
            veiled=veiled,
            kind=event.kind,
            target_id=event.target_id,
            line=event.line_id,
            summary=sentence.format(label) if sentence else f"{label} {_words(event.kind.split('.')[-1])}",
            details=list(self._details(event, before or {}, after or {})),
            before=before,
            after=after,
            reason=reason,
        )
