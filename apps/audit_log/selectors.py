"""Which events a member may see, and in what order."""

from datetime import date
from typing import NamedTuple

from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.audit_log.lines import events_of_line
from apps.history import ordering
from apps.history.models import Event
from apps.projects.models import Member
from apps.worksheets.columns import visible_columns, without_seats_columns

RATINGS = "ratings"
_COLUMN_KINDS = ("column.added", "column.changed", "column.removed")


class Subject(NamedTuple):
    title: StrOrPromise
    # The first parts of its events' kinds, such as "line" for "line.changed".
    things: tuple[str, ...] = ()


# The choices of the filter `about`. Every event that has a seat is about ratings, whatever its kind.
SUBJECTS = {
    "decisions": Subject(_("All but ratings")),
    RATINGS: Subject(_("Ratings")),
    "worksheet": Subject(
        _("Worksheet"), ("line", "link", "file", "element", "function", "mode", "effect", "cause", "column")
    ),
    "rounds": Subject(_("Rounds and agreed values"), ("round", "agreement")),
    "actions": Subject(_("Actions"), ("action", "no_action", "revised_ratings", "attention_rule")),
    "baselines": Subject(_("Baselines"), ("baseline",)),
    "people": Subject(_("People and seats"), ("member", "seat", "invitation")),
    "settings": Subject(_("Settings and scales"), ("project", "factor", "settings", "webhook")),
    "reliability": Subject(_("Reliability"), ("diagram", "allocation", "subsystem")),
}


def _about(subject: str) -> Q:
    # Ratings that were carried over for the whole panel have no seat.
    carried = Q(kind="rating.carried")
    if subject == RATINGS:
        return Q(seat_id__isnull=False) | carried
    things = Q(*(("kind__startswith", f"{thing}.") for thing in SUBJECTS[subject].things), _connector=Q.OR)
    return things & Q(seat_id=None) & ~carried


def _attributable(member: Member) -> Q:
    """The events whose author the member may know."""
    if member.knows_raters:
        return Q()
    return Q(seat_id=None) | Q(seat_id=member.seat.pk) if member.seat else Q(seat_id=None)


def is_anonymous(member: Member, event: Event) -> bool:
    """Whether to withhold the event's author, seat, id and time of day."""
    return event.seat_id is not None and not member.knows_seat(event.seat_id)


def _hidden_columns_events(member: Member) -> list[int]:
    """A column's heading may give a rating away in a blind round, or name a seat that has rated."""
    events = Event.objects.filter(project_id=member.project_id, line_id=None, kind__in=_COLUMN_KINDS)
    shown = {column.pk for column in visible_columns(member)} if member.blind else None

    def is_hidden(event: Event) -> bool:
        names = [(side or {}).get("name") for side in (event.before, event.after, (event.phrases or {}).get("label"))]
        headings = [[name] for name in names if name]
        names_a_seat = without_seats_columns(headings, member.unknown_seats) != headings
        return names_a_seat or (shown is not None and event.target_id not in shown)

    return [event.pk for event in events if is_hidden(event)]


def _visible(member: Member, events: QuerySet[Event]) -> QuerySet[Event]:
    if member.blind_topics:
        not_blind = ~Q(topic__in=member.blind_topics)
        events = events.filter(not_blind | Q(seat_id=member.seat.pk) if member.seat else not_blind)
    if not member.knows_raters:
        # Even without its weight, a seat's event would show which seat was edited, or which came with an import.
        events = events.exclude(kind__startswith="seat.")
    if member.blind or not member.knows_raters:
        events = events.exclude(pk__in=_hidden_columns_events(member))
    # A webhook's address can hold a secret.
    return events if member.is_facilitator else events.exclude(kind__startswith="webhook.")


def events_for(
    member: Member,
    *,
    about: str = "",
    kind: str = "",
    user: str = "",
    line: int | None = None,
    since: date | None = None,
    until: date | None = None,
) -> QuerySet[Event]:
    """Newest first. Show them only through `entries.EntryBuilder`, which hides what the member may not know.

    A filter matches only what the member would be shown: `user` finds no anonymous event, and the finest unit of time
    is a day.
    """
    scope = events_of_line(member.project, line) if line else Q(project_id=member.project_id)
    events = _visible(member, Event.objects.filter(scope))
    if about:
        events = events.filter(_about(about))
    if kind:
        events = events.filter(kind=kind)
    if user:
        events = events.filter(_attributable(member), actor__username=user)
    if since:
        events = events.filter(veiled_order__gte=ordering.start_of(since))
    if until:
        events = events.filter(veiled_order__lte=ordering.end_of(until))
    if line:
        # "+ 0" stops the query planner from scanning an index of all events just because it has the right order.
        return events.order_by((F("id" if member.knows_raters else "veiled_order") + 0).desc(), "-id")
    # For events without a seat the two orders are the same, and the anonymous order has the smaller index.
    by_id = member.knows_raters and (not about or about == RATINGS)
    return events.order_by("-id") if by_id else events.order_by("-veiled_order", "-id")
