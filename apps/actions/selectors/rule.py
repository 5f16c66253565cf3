from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from apps.actions.models import AttentionRule, PriorityRule
from apps.computation.engines.action_priority import CLASSES
from apps.computation.engines.arrays import TIE, Bools, Floats, Ints, round_half_up
from apps.computation.engines.ranking import Ranking, rank_lines, severe_from
from apps.computation.engines.registry import METHODS
from apps.computation.results import Result
from apps.core.figures import exact
from apps.projects.kinds.kind import SEVERITY, SOD, Kind
from apps.projects.models import Project
from apps.projects.scales import Scale
from apps.projects.selectors import scales_of

# The "score" of Action Priority only encodes its order.
SCORED_METHODS = {name: method for name, method in METHODS.items() if name != "action-priority"}


def allows_priorities(kind: Kind, scales: Mapping[str, Scale]) -> bool:
    """Action Priority needs a kind that uses it, and S, O and D on scales from 1 to 10."""
    ends = {key: (scale.lowest, scale.highest) for key, scale in scales.items()}
    return kind.action_priority and all(ends.get(key) == (1, 10) for key in SOD)


def has_priorities(project: Project) -> bool:
    return allows_priorities(project.kind, scales_of(project))


def rule_of(project: Project) -> AttentionRule:
    """Until a project sets its own, and unsaved: high Action Priority, or a severity that the ranking flags."""
    return AttentionRule.objects.filter(project=project).first() or AttentionRule(
        project=project,
        priority=PriorityRule.HIGH if has_priorities(project) else "",
        severity=severe_from(scales_of(project)[SEVERITY].highest),
    )


def conditions(rule: AttentionRule) -> dict[str, str]:
    """Those that are set, in words, by field."""
    words = {}
    if rule.priority:
        words["priority"] = (
            _("Action Priority high") if rule.priority == PriorityRule.HIGH else _("Action Priority high or medium")
        )
    if rule.severity is not None:
        words["severity"] = _("Severity %(value)s or more") % {"value": exact(rule.severity)}
    if rule.score is not None:
        score = {"method": METHODS[rule.score_method].title, "value": exact(rule.score)}
        words["score"] = _("%(method)s %(value)s or more") % score
    return words


def _conditions_met(rule: AttentionRule, ranking: Ranking, scores: Floats | None) -> dict[str, Bools]:
    met = {}
    if rule.priority:
        met["priority"] = ranking.priorities >= CLASSES.index(rule.priority)
    if rule.severity is not None:
        severity = ranking.pooled.values[:, 0]
        met["severity"] = np.maximum(severity + TIE, round_half_up(severity)) >= rule.severity
    if rule.score is not None and scores is not None:
        met["score"] = scores >= rule.score - TIE * abs(rule.score)
    return met


def over_rule(rule: AttentionRule, result: Result) -> tuple[dict[str, Bools], list[str]]:
    """By condition, which of the result's lines meet it; and why some condition cannot be applied.

    A line that is rated in part is over the rule if the part is.
    """
    obstacles, scores = [], None
    if rule.priority and not result.pooled.one_to_ten:
        obstacles.append("Action Priority needs S, O and D on scales from 1 to 10.")
    if rule.severity is not None and rule.severity > (highest := result.pooled.bounds[0, 1]):
        obstacles.append(
            f"No line can reach a severity of {exact(rule.severity)}, since the scale ends at {exact(highest)}."
        )
    if rule.score is not None:
        try:
            scores = result.ranking(rule.score_method).scores
        except ValidationError as error:
            obstacles += error.messages
    return _conditions_met(rule, result.ranking("rpn"), scores), obstacles


def over_rule_at_severity_of(rule: AttentionRule, result: Result, others: Ints) -> Bools:
    """Which of the result's lines would be over the rule with the severity of the line at `others`, unless that is -1.

    A score by cause depends on the whole worksheet, and is not tried.
    """
    over, lines = np.zeros(len(others), dtype=bool), np.flatnonzero(others >= 0)
    pooled = replace(result.pooled.only(lines), highest_severity=None)
    pooled.values[:, 0] = result.pooled.values[others[lines], 0]
    method = METHODS[rule.score_method or "rpn"]
    scored = not (method.by_cause or method.obstacle(pooled))
    ranking = rank_lines(pooled, method if scored else METHODS["rpn"], result.job.summary["alpha"], result.options())
    for met in _conditions_met(rule, ranking, ranking.scores if scored else None).values():
        over[lines] |= met
    return over
