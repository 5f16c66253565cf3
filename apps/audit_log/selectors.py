"""Which events a member may see, and in what order."""

from datetime import date

from django.db.models import F, Q, QuerySet

from apps.actions.selectors.actions import actions_on
from apps.history import ordering
from apps.history.models import Event
from apps.projects.models import Member
from apps.worksheets.selectors import lines_of

RATINGS = "ratings"
# What an event is about, with the things that its kind may start with. A seat's events are all about ratings.
SUBJECTS = {
    "decisions": ("All but ratings", ()),
    RATINGS: ("Ratings", ()),
    "worksheet": ("Worksheet", ("line", "link", "file")),
    "rounds": ("Rounds and agreed values", ("round", "agreement")),
    "actions": ("Actions", ("action", "no_action", "revised_ratings", "attention_rule")),
    "baselines": ("Baselines", ("baseline",)),
    "people": ("People and seats", ("member", "seat", "invitation")),
    "settings": ("Settings and scales", ("project", "factor", "settings", "webhook")),
    "reliability": ("Reliability", ("diagram", "allocation", "subsystem")),
}


def _attributable(member: Member) -> Q:
    """The events whose author the member may know."""
    if member.knows_raters:
        return Q()
    return Q(seat_id=None) | Q(seat_id=member.seat.pk) if member.seat else Q(seat_id=None)


def is_veiled(member: Member, event: Event) -> bool:
    """Whether to withhold the event's author, seat, id and time of day."""
    return event.seat_id is not None and not member.knows_seat(event.seat_id)


def _visible(member: Member, events: QuerySet[Event]) -> QuerySet[Event]:
    if member.blind_topics:
        sighted = ~Q(topic__in=member.blind_topics)
        events = events.filter(sighted | Q(seat_id=member.seat.pk) if member.seat else sighted)
    if not member.knows_raters:
        # Even without its weight, a seat's event would show which seat was edited, or which came with an import.
        events = events.exclude(kind__startswith="seat.")
    # A webhook's address can hold a secret.
    return events if member.is_facilitator else events.exclude(kind__startswith="webhook.")


def _of_line(member: Member, line_id: int) -> Q:
    """With the actions on its cause, whose events name no line.

    The line is checked to be the project's, and the project left out of the condition: given both, SQLite walks all
    the project's events.
    """
    if not (line := lines_of(member.project, archived=None).filter(pk=line_id).first()):
        return Q(pk__in=[])
    on_cause = list(actions_on(line).filter(line=None).values_list("id", flat=True))
    if not on_cause:
        return Q(line_id=line_id)
    of_cause = Event.objects.filter(
        project_id=member.project_id, seat_id=None, kind__startswith="action.", target_id__in=on_cause
    )
    return Q(line_id=line_id) | Q(pk__in=list(of_cause.values_list("id", flat=True)))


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
    """Newest first. Show them only through `wording.Narrator`.

    A filter matches only what the member would be shown: by `user`, no veiled event is found, and by time there is
    nothing finer than a day.
    """
    scope = _of_line(member, line) if line else Q(project_id=member.project_id)
    events = _visible(member, Event.objects.filter(scope))
    unseated = bool(about) and about != RATINGS
    if about:
        things = Q(*(("kind__startswith", f"{thing}.") for thing in SUBJECTS[about][1]), _connector=Q.OR)
        events = events.filter(things, seat_id__isnull=unseated)
    if kind:
        events = events.filter(kind=kind)
    if user:
        events = events.filter(_attributable(member), actor__username=user)
    if since:
        events = events.filter(veiled_order__gte=ordering.start_of(since))
    if until:
        events = events.filter(veiled_order__lte=ordering.end_of(until))
    if line:
        # A sum, so that no planner walks an index of all events for the sake of its order.
        return events.order_by((F("id" if member.knows_raters else "veiled_order") + 0).desc(), "-id")
    # Among events without a seat the two orders agree, and the veiled one has the smaller index.
    return events.order_by("-id") if member.knows_raters and not unseated else events.order_by("-veiled_order", "-id")
