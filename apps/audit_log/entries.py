"""Turns stored events into entries of the audit log: worded, and without what the reader may not know."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from typing import Any, NamedTuple

from django.utils import timezone
from django.utils.translation import gettext

from apps.accounts.models import User
from apps.audit_log.fields import Fields
from apps.audit_log.selectors import is_anonymous
from apps.audit_log.summaries import summary_template
from apps.audit_log.values import field_text, kept_column_texts, level_texts, pooled_text, rating_text
from apps.history.file_names import FileNames
from apps.history.models import Event
from apps.history.phrases import Phrase
from apps.projects.models import Member, Topic
from apps.worksheets.columns import without_seats_columns

# Fields that are not listed, because the summary, the event's own time or another field says the same.
_IMPLIED = ("archived_at", "closed_at", "into_id")
# The starts of the kinds whose fields are factors' keys.
_BY_FACTOR = ("rating.", "agreement.", "revised_ratings.", "line.severity_changed")
# Of those, the kinds whose values are the panel's means, which nobody typed.
_POOLED = ("rating.carried", "line.severity_changed")


class Detail(NamedTuple):
    """One changed field, in words. A side without a value is ""."""

    field: str
    before: str
    after: str


@dataclass(frozen=True)
class LogEntry:
    """An event as one member may see it."""

    id: int | None
    day: date
    at: datetime | None
    user: str | None  # the user name
    name: str | None
    seat: str | None
    anonymous: bool
    kind: str
    target_id: int | None
    line: int | None
    summary: str
    details: list[Detail]
    # Programs read these two, so their phrases are in English whatever the site's language.
    before: dict[str, Any] | None
    after: dict[str, Any] | None
    reason: str


def _changed_texts(before: Mapping[str, str], after: Mapping[str, str]) -> Iterator[Detail]:
    for name in {**before, **after}:
        if before.get(name, "") != after.get(name, ""):
            yield Detail(name, before.get(name, ""), after.get(name, ""))


def _in_english(values: dict[str, Any] | None) -> dict[str, Any] | None:
    return values and {name: value.english if isinstance(value, Phrase) else value for name, value in values.items()}


class EntryBuilder:
    """Builds the entries of one project for one member. More events need no more queries."""

    def __init__(self, member: Member) -> None:
        self.member, self.zone = member, timezone.get_current_timezone()
        self.factors = {(factor.topic, factor.key): factor.name for factor in member.project.factors.all()}
        self.seats = {seat.pk: seat for seat in member.project.seats.all()}
        self.file_names = FileNames(member.project_id)
        self.users = {user.pk: user for user in User.objects.filter(memberships__project=member.project_id)}
        # An export has up to millions of events of a few kinds, so each summary is translated only once.
        self.summary_template, self.fields = cache(summary_template), Fields(member.project.kind)

    def _user(self, pk: int) -> User:
        """A user who has left the project costs one query."""
        if pk not in self.users:
            self.users[pk] = User.objects.get(pk=pk)
        return self.users[pk]

    def _text(self, name: str, value: Any) -> str:
        return self._user(value).display_name if name == "user_id" and value else field_text(name, value)

    def _details(self, event: Event, before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[Detail]:
        names = [name for name in {**before, **after} if name not in _IMPLIED]
        if event.kind.startswith(_BY_FACTOR):
            known = {key: name for (topic, key), name in self.factors.items() if topic == (event.topic or Topic.FMEA)}
            text = pooled_text if event.kind in _POOLED else rating_text
            for key in [key for key in {**known, **dict.fromkeys(names)} if key in names]:
                yield Detail(known.get(key, key), text(before.get(key)), text(after.get(key)))
            return
        for name in self.fields.in_order(names):
            was, now = before.get(name), after.get(name)
            if name == "levels" and event.kind.startswith("factor."):
                yield from _changed_texts(level_texts(was), level_texts(now))
            elif name == "extra" and event.kind.startswith("line."):
                yield from _changed_texts(kept_column_texts(was), kept_column_texts(now))
            elif any(sides := (self._text(name, was), self._text(name, now))):
                yield Detail(self.fields.heading(event.kind, name), *sides)

    def _visible(self, values: dict[str, Any] | None) -> dict[str, Any] | None:
        """Removes what could reveal ratings: kept columns, and a special characteristic, even one since cleared."""
        if values and self.member.blind and "characteristic" in values:
            values = values | {"characteristic": ""}
        if not values or "extra" not in values:
            return values
        if self.member.blind:
            return {name: value for name, value in values.items() if name != "extra"}
        return values | {"extra": without_seats_columns(values["extra"] or [], self.member.unknown_seats)}

    def build(self, event: Event) -> LogEntry:
        anonymous, at = is_anonymous(self.member, event), event.at.astimezone(self.zone)
        user = self._user(event.actor_id) if event.actor_id and not anonymous else None
        seat = None if anonymous else self.seats.get(event.seat_id or 0)
        before, after = self._visible(event.values("before")), self._visible(event.values("after"))
        summary, reason = self.summary_template(event.kind) % {"label": event.worded_label}, event.worded_reason
        if not self.member.knows_raters:
            reason = self.file_names.removed_from(reason)
            if event.kind == "file.imported" and event.seat_id is None:
                # Seats are listed in the order of their files, so a file's count of ratings would reveal its seat.
                summary, after = gettext("A file imported"), (after or {}) | {"ratings": None}
        return LogEntry(
            id=None if anonymous else event.pk,
            day=at.date(),
            at=None if anonymous else at,
            user=user.username if user else None,
            name=user.display_name if user else None,
            seat=seat.name if seat else None,
            anonymous=anonymous,
            kind=event.kind,
            target_id=event.target_id,
            line=event.line_id,
            summary=summary,
            details=list(self._details(event, before or {}, after or {})),
            before=_in_english(before),
            after=_in_english(after),
            reason=reason,
        )
