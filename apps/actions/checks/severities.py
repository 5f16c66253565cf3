"""Checks that one failure has one severity. They find nothing where severity is rated on effects."""

import numpy as np
from django.utils.translation import gettext_lazy as _

from apps.actions.checks.check import Check, Details
from apps.actions.checks.facts import Facts
from apps.actions.checks.ratings import agree_link
from apps.actions.selectors.doubts import more_severe
from apps.actions.selectors.rule import over_rule_at_severity_of
from apps.computation.engines.arrays import Ints
from apps.core.figures import number
from apps.history.phrases import phrase
from apps.projects.kinds.kind import SEVERITY


def _details(facts: Facts, line: int, key: str, index: int, other_index: int) -> Details:
    own, higher = map(number, facts.result.pooled.values[[index, other_index], 0].tolist())
    other = int(facts.result.line_ids[other_index])
    note = phrase(key, name=facts.refs[other], severity=higher, own=own)
    return Details([agree_link(names=facts.refs[line], factor=SEVERITY)], [note], other)


def _hiding_a_risk(facts: Facts) -> Ints:
    """The untreated lines that would be over the rule with the severity that their failure has on another line."""
    would_be_over = over_rule_at_severity_of(facts.rule, facts.result, facts.doubts.higher_severity)
    return facts.lines.ids[facts.by_place(would_be_over & ~facts.treatment.treated) & ~facts.is_over]


def _about_hiding(facts: Facts, line_ids: list[int]) -> list[Details]:
    return [
        _details(facts, line, "check.same_failure", index, facts.doubts.higher_severity[index])
        for line, index in zip(line_ids, facts.indices_of(line_ids), strict=True)
    ]


def _higher_severities(facts: Facts) -> dict[str, Ints]:
    """By what two lines share, as a phrase's key: for each index, that of a more severe line, or -1."""
    result, lines, in_result = facts.result, facts.lines, facts.indices >= 0
    # A line without an effect is alone in its group.
    effects = -result.line_ids
    effects[facts.indices[in_result]] = np.where(lines.effects > 0, lines.effects, -lines.ids)[in_result]
    return {
        "check.same_failure": facts.doubts.higher_severity,
        "check.same_effect": more_severe(result.pooled.values[:, 0], effects),
        "check.same_mode": more_severe(result.pooled.values[:, 0], result.pooled.modes),
    }


def _differing(facts: Facts) -> Ints:
    if facts.project.kind.severity_on_effect:
        return facts.lines.ids[:0]
    return facts.lines.ids[facts.by_place(np.max(list(_higher_severities(facts).values()), axis=0) >= 0)]


def _about_differing(facts: Facts, line_ids: list[int]) -> list[Details]:
    higher, severity = _higher_severities(facts), facts.result.pooled.values[:, 0]

    def details(line: int, index: int) -> Details:
        others = {key: int(found[index]) for key, found in higher.items() if found[index] >= 0}
        key = max(others, key=lambda key: severity[others[key]])
        return _details(facts, line, key, index, others[key])

    return list(map(details, line_ids, facts.indices_of(line_ids)))


HIDDEN_RISK = Check(
    "severity",
    _("Two severities, one over the rule"),
    _("Agree one severity, word the effects apart, or treat the line."),
    _hiding_a_risk,
    _about_hiding,
    need="severity",
)
TWO_SEVERITIES = Check(
    "two_severities",
    _("Two severities"),
    _("Agree one severity. If the failures really differ, word them apart."),
    _differing,
    _about_differing,
)
