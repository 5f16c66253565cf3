from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from django.utils.translation import gettext

from apps.audit_log.entries import Detail, EntryBuilder, LogEntry
from apps.core.output import to_csv
from apps.history.models import Event
from apps.projects.models import Member

# Programs find the columns by these names, so they are not translated.
HEADER = ("Event", "When", "User", "Name", "Seat", "Kind", "What", "Field", "From", "To", "Reason")
_BATCH = 2000


def _rows(entry: LogEntry) -> Iterator[tuple[Any, ...]]:
    when = entry.at.isoformat(" ", "seconds") if entry.at else entry.day.isoformat()
    name = gettext("Anonymous") if entry.anonymous else entry.name
    for detail in entry.details or [Detail("", "", "")]:
        yield (entry.id, when, entry.user, name, entry.seat, entry.kind, entry.summary, *detail, entry.reason)


def _text(builder: EntryBuilder, events: QuerySet[Event]) -> Iterator[str]:
    header = to_csv(HEADER, [])
    # With the byte order mark, Excel reads UTF-8.
    yield "\ufeff" + header
    remaining = events.iterator(_BATCH)
    while batch := list(islice(remaining, _BATCH)):
        yield to_csv(HEADER, (row for event in batch for row in _rows(builder.build(event)))).removeprefix(header)


def csv_response(member: Member, events: QuerySet[Event]) -> StreamingHttpResponse:
    """A row for each field that an event changed, sent as it is read."""
    headers = {"Content-Disposition": 'attachment; filename="history.csv"'}
    return StreamingHttpResponse(_text(EntryBuilder(member), events), "text/csv; charset=utf-8", headers=headers)
