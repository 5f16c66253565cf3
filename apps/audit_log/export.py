from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.db.models import QuerySet
from django.http import StreamingHttpResponse

from apps.audit_log.wording import Detail, Narrator, Told
from apps.core.output import to_csv
from apps.history.models import Event
from apps.projects.models import Member

HEADER = ("Event", "When", "User", "Name", "Seat", "Kind", "What", "Field", "From", "To", "Reason")
_BATCH = 2000


def _rows(told: Told) -> Iterator[tuple[Any, ...]]:
    when = told.at.isoformat(" ", "seconds") if told.at else told.day.isoformat()
    name = "Anonymous" if told.veiled else told.name
    for detail in told.details or [Detail("", "", "")]:
        yield (told.id, when, told.user, name, told.seat, told.kind, told.summary, *detail, told.reason)


def _text(narrator: Narrator, events: QuerySet[Event]) -> Iterator[str]:
    header = to_csv(HEADER, [])
    # With the byte order mark, Excel reads UTF-8.
    yield "\ufeff" + header
    remaining = events.iterator(_BATCH)
    while batch := list(islice(remaining, _BATCH)):
        yield to_csv(HEADER, (row for event in batch for row in _rows(narrator.tell(event)))).removeprefix(header)


def csv_response(member: Member, events: QuerySet[Event]) -> StreamingHttpResponse:
    """A row for each field that an event changed, sent as it is read."""
    headers = {"Content-Disposition": 'attachment; filename="history.csv"'}
    return StreamingHttpResponse(_text(Narrator(member), events), "text/csv; charset=utf-8", headers=headers)
