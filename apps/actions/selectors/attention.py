"""What still needs attention. It tells of results, so the caller checks that the reader may see those."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.db.models import Case, F, Q, QuerySet, When
from django.db.models.functions import Coalesce

from apps.actions.models import PENDING, AttentionRule, NoActionReason, Status
from apps.actions.selectors.reratings import Values, reratings_of
from apps.actions.selectors.rises import have_risen
from apps.actions.selectors.rule import conditions, rule_of
from apps.computation.engines.action_priority import CLASSES
from apps.computation.engines.arrays import TIE, Bools, Ints, round_half_up
from apps.computation.engines.ranking import Ranking
from apps.computation.results import Result, stored_result
from apps.computation.selectors import Freshness, freshness
from apps.core.database import consistent_read
from apps.projects.models import Project
from apps.ratings.arrays import fetch_numbers, positions
from apps.worksheets.selectors import GAPS, line_texts, lines_of

NEEDS = {"action": "No action or reason", "rating": "Not fully rated", "effect": "No effect", "control": "No control"}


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
    # The lines that need an action again, since they are rated higher than when they were settled.
    risen: Bools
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
        return {need: int(lines.sum()) for need, lines in self.needs.items()}

    @property
    def complete(self) -> bool:
        """An empty list proves nothing without lines, on an old result, or under a rule that cannot be applied."""
        return bool(self.line_count) and not (self.count or self.freshness.stale or self.obstacles)

    def listed(self, need: str = "") -> list[int]:
        """Places in the arrays: first the lines that need an action, and within each part the riskiest first."""
        places = np.flatnonzero(self.needs[need] if need else self._listed)
        ranks = np.append(self.ranking.ranks, 0)[self.indices[places]]
        return list(places[np.lexsort((ranks, ranks == 0, ~self.needs["action"][places]))].tolist())

    def rows(self, places: list[int]) -> list[dict[str, Any]]:
        texts = line_texts(self.project, self.line_ids[places].tolist())
        keys = self.ranking.pooled.factors
        unknown = dict.fromkeys(("score", "rank", "rpn", "action_priority")) | {
            "severe": False,
            "pooled": dict.fromkeys(keys),
            "missing": list(keys),
        }
        return [
            {
                **texts[int(self.line_ids[place])],
                **(self.ranking.figures(self.indices[place]) if self.indices[place] >= 0 else unknown),
                "needs": [need for need, lines in self.needs.items() if lines[place]],
                "over": [name for name, lines in self.over.items() if lines[place]],
                "risen": bool(self.risen[place]),
            }
            for place in places
        ]


def own_ranking(result: Result) -> Ranking:
    """By the project's method, or by RPN while that method does not fit the worksheet."""
    return result.ranking("rpn" if "obstacle" in result.job.summary else None)


def _over(rule: AttentionRule, result: Result, ranking: Ranking) -> tuple[dict[str, Bools], list[str]]:
    """For the result's lines. A line that is rated in part is over the rule if the part is."""
    over, obstacles = {}, []
    if rule.priority:
        over["priority"] = ranking.priorities >= CLASSES.index(rule.priority)
        if not result.pooled.one_to_ten:
            obstacles.append("Action Priority needs S, O and D on scales from 1 to 10.")
    if rule.severity is not None:
        severity = result.pooled.values[:, 0]
        over["severity"] = np.maximum(severity + TIE, round_half_up(severity)) >= rule.severity
        if rule.severity > (highest := result.pooled.bounds[0, 1]):
            obstacles.append(f"No line can reach a severity of {rule.severity:g}, since the scale ends at {highest:g}.")
    if rule.score is not None:
        try:
            over["score"] = result.ranking(rule.score_method).scores >= rule.score - TIE * abs(rule.score)
        except ValidationError as error:
            obstacles += error.messages
    return over, obstacles


def _ids(rows: QuerySet[Any], field: str) -> Any:
    return fetch_numbers(rows.exclude(**{field: None}).order_by(), field)[:, 0]


def _flag(condition: Q) -> Case:
    return Case(When(condition, then=1), default=0)


def _risen(result: Result, then: dict[int, Values], *, from_unrated: bool) -> Ints:
    """The ids of those lines that are rated higher than they were."""
    indices = np.flatnonzero(np.isin(result.line_ids, list(then)))
    ids, pooled = result.line_ids[indices], result.pooled
    rows = [then[pk] for pk in ids.tolist()]
    return ids[have_risen(rows, pooled.values[indices], pooled.factors, from_unrated=from_unrated)]


def attention(project: Project) -> Attention:
    with consistent_read():
        project = Project.objects.get(pk=project.pk)
        rule, result = rule_of(project), stored_result(project.pk)
        cause = Coalesce(F("cause"), 0, output_field=Project._meta.pk)
        lines = fetch_numbers(lines_of(project), "id", cause, _flag(GAPS["effect"][1]), _flag(GAPS["control"][1]))
        line_ids, causes, no_effect, no_control = lines.T.astype(np.int64)
        pending, done = (
            np.isin(line_ids, _ids(actions, "line")) | np.isin(causes, _ids(actions, "cause"))
            for actions in (project.actions.filter(status__in=PENDING), project.actions.filter(status=Status.DONE))
        )
        accepted = dict(NoActionReason.objects.filter(line__project=project).values_list("line", "accepted"))
        # Of each line's last action.
        before = dict(reratings_of(project).filter(action__status=Status.DONE).values_list("line", "before"))
    excused = np.isin(line_ids, list(accepted))
    answered = (
        pending
        | (done & ~np.isin(line_ids, _risen(result, before, from_unrated=False)))
        | (excused & ~np.isin(line_ids, _risen(result, accepted, from_unrated=True)))
    )
    ranking, indices = own_ranking(result), positions(result.line_ids, line_ids)
    in_result, obstacles = _over(rule, result, ranking)
    over = {name: np.append(flags, False)[indices] for name, flags in in_result.items()}
    needs = {
        "action": np.any([np.zeros_like(answered), *over.values()], axis=0) & ~answered,
        "rating": ~np.append(result.pooled.rated, False)[indices],
        "effect": no_effect > 0,
        "control": no_control > 0,
    }
    risen = needs["action"] & (done | excused)
    return Attention(project, rule, result, ranking, line_ids, indices, over, needs, risen, obstacles)


def reasons_of(project: Project) -> QuerySet[NoActionReason]:
    reasons = NoActionReason.objects.filter(line__project=project, line__archived_at=None)
    return reasons.select_related("line__mode", "line__cause", "recorded_by").order_by("line__position")
