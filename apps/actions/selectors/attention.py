"""What still needs attention, and so whether the analysis is complete.

This reveals results, so callers must refuse experts in a blind round.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import Case, Q, QuerySet, When

from apps.actions.models import AttentionRule, NoActionReason
from apps.actions.selectors.doubts import Doubts, awaiting_experts
from apps.actions.selectors.rule import conditions, over_rule, over_rule_at_severity_of, rule_of
from apps.actions.selectors.treatment import Treatment, treatment
from apps.computation.engines.arrays import Bools, Ints
from apps.computation.engines.ranking import Ranking
from apps.computation.results import Result, stored_result
from apps.computation.selectors import Freshness, freshness
from apps.core.database import consistent_read
from apps.projects.models import Project
from apps.ratings.arrays import fetch_numbers, positions
from apps.worksheets.selectors import GAPS, line_texts, lines_of

NEEDS = {
    "action": "No action or reason",
    "agreement": "A value to agree",
    "severity": "Two severities",
    "panel": "Experts to answer",
    "rating": "Not fully rated",
    "effect": "No effect",
    "control": "No control",
}
# Most projects never have these, so they are counted only where some line does.
DOUBTS = ("agreement", "severity", "panel")


@dataclass(frozen=True)
class Attention:
    """Each array has an entry per line, in worksheet order."""

    project: Project
    rule: AttentionRule
    result: Result
    ranking: Ranking
    line_ids: Ints
    # Where each line is in the result's arrays, or -1 if it is newer than the result.
    indices: Ints
    # By condition of the rule, and by key of `NEEDS`.
    over: dict[str, Bools]
    needs: dict[str, Bools]
    # These two are by the result's lines.
    treatment: Treatment
    doubts: Doubts
    # Why some condition of the rule cannot be applied.
    obstacles: list[str]

    @property
    def freshness(self) -> Freshness:
        return freshness(self.project, self.result.job)

    @property
    def conditions(self) -> dict[str, str]:
        return conditions(self.rule)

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
        ranks = np.append(self.ranking.ranks, 0)[self.indices[places]]
        in_doubt = np.any([self.needs[name][places] for name in DOUBTS], axis=0)
        part = np.select([self.needs["action"][places], in_doubt], [0, 1], 2)
        return list(places[np.lexsort((ranks, ranks == 0, part))].tolist())

    def rows(self, places: list[int]) -> list[dict[str, Any]]:
        texts = line_texts(self.project, self.line_ids[places].tolist())
        keys, untreated, unconfirmed = self.ranking.pooled.factors, self.needs["action"], self.treatment.unconfirmed
        unknown = dict.fromkeys(("score", "rank", "rpn", "action_priority")) | {
            "severe": False,
            "severity_disputed": False,
            "pooled": dict.fromkeys(keys),
            "missing": list(keys),
        }
        return [
            {
                **texts[int(self.line_ids[place])],
                **(self.ranking.figures(self.indices[place]) if self.indices[place] >= 0 else unknown),
                "needs": [need for need, lines in self.needs.items() if lines[place]],
                "over": [name for name, lines in self.over.items() if lines[place]],
                "risen": bool(untreated[place] and self.treatment.risen[self.indices[place]]),
                "unconfirmed_action": unconfirmed.get(int(self.line_ids[place])) if untreated[place] else None,
                **doubts,
            }
            for place, doubts in zip(places, self.doubts.describe(self.indices[places].tolist()), strict=True)
        ]


def own_ranking(result: Result) -> Ranking:
    """By the project's method, or by RPN while that method does not fit the worksheet."""
    return result.ranking("rpn" if "obstacle" in result.job.summary else None)


def _flag(condition: Q) -> Case:
    return Case(When(condition, then=1), default=0)


def attention(project: Project) -> Attention:
    with consistent_read():
        project = Project.objects.get(pk=project.pk)
        rule, result = rule_of(project), stored_result(project.pk)
        lines = fetch_numbers(lines_of(project), "id", _flag(GAPS["effect"][1]), _flag(GAPS["control"][1]))
        line_ids, no_effect, no_control = lines.T.astype(np.int64)
        awaited = awaiting_experts(project, line_ids)
        treated = treatment(project, result.line_ids, result.pooled)
    indices, doubts = positions(result.line_ids, line_ids), Doubts(project, result)

    def of_worksheet(flags: Bools) -> Bools:
        """From the result's lines to today's. A line that is newer than the result gets False."""
        return np.append(flags, False)[indices]

    in_result, obstacles = over_rule(rule, result)
    over = {name: of_worksheet(flags) for name, flags in in_result.items()}
    is_over = np.any([np.zeros(len(line_ids), dtype=bool), *over.values()], axis=0)
    would_be_over = of_worksheet(over_rule_at_severity_of(rule, result, doubts.higher_severity))
    untreated = of_worksheet(~treated.treated)
    needs = {
        "action": is_over & untreated,
        "agreement": of_worksheet(np.asarray(doubts.to_agree.any(axis=1))),
        "severity": would_be_over & ~is_over & untreated,
        "panel": np.isin(line_ids, awaited),
        "rating": ~of_worksheet(result.pooled.rated),
        "effect": no_effect > 0,
        "control": no_control > 0,
    }
    ranking = own_ranking(result)
    return Attention(project, rule, result, ranking, line_ids, indices, over, needs, treated, doubts, obstacles)


def reasons_of(project: Project) -> QuerySet[NoActionReason]:
    reasons = NoActionReason.objects.filter(line__project=project, line__archived_at=None)
    return reasons.select_related("line__mode", "line__cause", "recorded_by").order_by("line__position")
