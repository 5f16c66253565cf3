from typing import Any

from django import template

from apps.audit_log.entries import EntryBuilder
from apps.audit_log.selectors import events_for
from apps.projects.models import Member
from apps.worksheets.models import Line

register = template.Library()

MOST_EVENTS = 10


@register.simple_tag
def line_history(member: Member, line: Line) -> dict[str, Any]:
    events = list(events_for(member, line=line.pk)[: MOST_EVENTS + 1])
    return {"events": list(map(EntryBuilder(member).build, events[:MOST_EVENTS])), "more": len(events) > MOST_EVENTS}
