"""The attention list: the lines on which a check with a need has a finding. The analysis is complete without any.

This reveals results, so callers must refuse experts in a blind round.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from apps.actions.checks.facts import Facts
from apps.actions.checks.findings import Findings, run_checks
from apps.actions.checks.registry import CHECKS
from apps.actions.models import NoActionReason
from apps.actions.selectors.rule import conditions
from apps.computation.engines.arrays import Bools, Ints
from apps.computation.engines.ranking import Ranking
from apps.computation.results import Result
from apps.computation.selectors import Freshness, freshness
from apps.projects.models import Project
from apps.worksheets.selectors import line_texts

NEEDS = {
    "action": _("No action or reason"),
    "agreement": _("A value to agree"),
    "severity": _("Two severities"),
    "panel": _("Experts to answer"),
    "rating": _("Not fully rated"),
    "effect": _("No effect"),
    "control": _("No control"),
}
# Most projects never have these, so they are counted only where some line does.
DOUBTS = ("agreement", "severity", "panel")


@dataclass(frozen=True)
class Attention:
    """Each array has an entry per line, in worksheet order."""

    findings: Findings

    @property
    def facts(self) -> Facts:
        return self.findings.facts

    @cached_property
    def needs(self) -> dict[str, Bools]:
        return {need: self.findings.lines_by_need(need) for need in NEEDS}

    @cached_property
    def ranking(self) -> Ranking:
        return own_ranking(self.facts.result)

    @property
    def freshness(self) -> Freshness:
        return freshness(self.facts.project, self.facts.result.job)

    @property
    def obstacles(self) -> list[str]:
        return self.facts.obstacles

    @property
    def conditions(self) -> dict[str, str]:
        return conditions(self.facts.rule)

    @property
    def line_ids(self) -> Ints:
        return self.facts.lines.ids

    @property
    def line_count(self) -> int:
        return len(self.line_ids)

    @cached_property
    def _listed(self) -> Bools:
        return np.asarray(np.any(list(self.needs.values()), axis=0))

    @property
    def count(self) -> int:
        return int(self._listed.sum())

    @property
    def counts(self) -> dict[str, int]:
        return {need: int(lines.sum()) for need, lines in self.needs.items() if need not in DOUBTS or lines.any()}

    @property
    def complete(self) -> bool:
        """The one definition. An empty list proves nothing without lines, on an old result or under a broken rule."""
        return bool(self.line_count) and not (self.count or self.freshness.stale or self.obstacles)

    def listed(self, need: str = "") -> list[int]:
        """Places in the arrays: the lines that need an action, then those in doubt, then the rest. Within
        each part the riskiest come first.
        """
        places = np.flatnonzero(self.needs[need] if need else self._listed)
        ranks = np.append(self.ranking.ranks, 0)[self.facts.indices[places]]
        in_doubt = np.any([self.needs[name][places] for name in DOUBTS], axis=0)
        part = np.select([self.needs["action"][places], in_doubt], [0, 1], 2)
        return list(places[np.lexsort((ranks, ranks == 0, part))].tolist())

    def rows(self, places: list[int]) -> list[dict[str, Any]]:
        facts, keys = self.facts, self.ranking.pooled.factors
        result, higher_severity = facts.result, np.append(facts.doubts.higher_severity, -1)
        ids, indices = facts.lines.ids[places].tolist(), facts.indices[places].tolist()
        others = [int(result.line_ids[other]) for other in higher_severity[indices] if other >= 0]
        texts = line_texts(facts.project, {*ids, *others})
        unknown = dict.fromkeys(("score", "rank", "rpn", "action_priority")) | {
            "severe": False,
            "severity_disputed": False,
            "pooled": dict.fromkeys(keys),
            "missing": list(keys),
        }

        def higher(other: int) -> dict[str, Any]:
            pk = int(result.line_ids[other])
            return {"line": pk, "ref": texts[pk]["ref"], "severity": float(result.pooled.values[other, 0])}

        def row(place: int, line: int, index: int) -> dict[str, Any]:
            untreated, (to_agree, challenged) = self.needs["action"][place], facts.doubts.factors_to_agree(index)
            return {
                **texts[line],
                **(self.ranking.figures(index) if index >= 0 else unknown),
                "needs": [need for need, lines in self.needs.items() if lines[place]],
                "over": [name for name, lines in facts.over.items() if lines[place]],
                "risen": bool(untreated and facts.treatment.risen[index]),
                "unconfirmed_action": facts.treatment.unconfirmed.get(line) if untreated else None,
                "to_agree": to_agree,
                "challenged": challenged,
                "higher_severity": higher(higher_severity[index]) if higher_severity[index] >= 0 else None,
            }

        return list(map(row, places, ids, indices))


def own_ranking(result: Result) -> Ranking:
    """By the project's method, or by RPN while that method does not fit the worksheet."""
    return result.ranking("rpn" if "obstacle" in result.job.summary else None)


def attention(project: Project) -> Attention:
    return Attention(run_checks(project, (check for check in CHECKS.values() if check.need)))


def reasons_of(project: Project) -> QuerySet[NoActionReason]:
    reasons = NoActionReason.objects.filter(line__project=project, line__archived_at=None)
    return reasons.select_related("line__mode", "line__cause", "recorded_by").order_by("line__position")
