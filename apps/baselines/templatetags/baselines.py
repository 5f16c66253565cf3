from typing import Any

from django import template

from apps.baselines.models import Baseline
from apps.baselines.selectors import waiting_for_decision

register = template.Library()

MOST_WAITING = 20


@register.simple_tag
def baselines_waiting(user: Any) -> list[Baseline]:
    return list(waiting_for_decision(user)[:MOST_WAITING])
