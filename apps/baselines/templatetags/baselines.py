from typing import Any

from django import template

from apps.baselines.models import Baseline
from apps.baselines.selectors import waiting_for_decision
from apps.baselines.trail.selectors import events_for
from apps.baselines.trail.wording import Narrator
from apps.projects.models import Member
from apps.worksheets.models import Line

register = template.Library()

MOST_WAITING, MOST_EVENTS = 20, 10


@register.simple_tag
def baselines_waiting(user: Any) -> list[Baseline]:
    return list(waiting_for_decision(user)[:MOST_WAITING])


@register.simple_tag
def line_history(member: Member, line: Line) -> dict[str, Any]:
    events = list(events_for(member, line=line.pk)[: MOST_EVENTS + 1])
    return {"events": list(map(Narrator(member).tell, events[:MOST_EVENTS])), "more": len(events) > MOST_EVENTS}
