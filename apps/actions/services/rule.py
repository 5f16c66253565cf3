import math
from typing import Any

from apps.actions.models import AttentionRule, PriorityRule
from apps.actions.selectors.rule import SCORED_METHODS, has_priorities, rule_of
from apps.computation.results import stored_result
from apps.core.errors import invalid
from apps.history.phrases import phrase
from apps.projects.access import require_facilitator
from apps.projects.changes import apply_edit, changing
from apps.projects.kinds.kind import SEVERITY
from apps.projects.models import Member, Project
from apps.projects.selectors import scales_of

FIELDS = ("priority", "severity", "score", "score_method", "blind_rerating")


def _score_method(project: Project, score: float | None, name: str) -> str:
    if score is None:
        return ""
    if not math.isfinite(score):
        raise invalid("score", "Give a number.")
    if not (method := SCORED_METHODS.get(name or project.ranking_settings.method)):
        raise invalid("score_method", f"Choose one of {', '.join(SCORED_METHODS)}.")
    if obstacle := method.obstacle(stored_result(project.pk).pooled):
        raise invalid("score_method", obstacle)
    return method.name


def update_rule(*, actor: Member, version: int | None = None, **values: Any) -> AttentionRule:
    """Takes any of `FIELDS`. A threshold without a method is on the project's present method."""
    require_facilitator(actor)
    with changing(actor, recompute=False):
        project, rule = actor.project, rule_of(actor.project)
        new = {name: values.get(name, getattr(rule, name)) for name in FIELDS}
        if new["priority"] not in ("", *PriorityRule.values):
            raise invalid("priority", "Choose H, M or none.")
        if new["priority"] and not has_priorities(project):
            raise invalid("priority", "Action Priority needs S, O and D on scales from 1 to 10.")
        if new["severity"] is not None:
            try:
                scales_of(project)[SEVERITY].read(new["severity"])
            except ValueError as error:
                raise invalid("severity", str(error)) from None
        if not new["priority"] and new["severity"] is None and new["score"] is None:
            raise invalid("priority", "Set at least one condition, or no line would ever need an action.")
        new["score_method"] = _score_method(project, new["score"], new["score_method"])
        apply_edit(actor, rule, new, kind="attention_rule.changed", label=phrase("attention_rule"), version=version)
    return rule
