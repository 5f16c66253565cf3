"""Doubts about a line's pooled values, which the team has to settle. Arrays have an entry per line of the result.

They reveal results, so callers must refuse experts in a blind round.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apps.computation.engines.arrays import Bools, Floats, Ints, round_half_up
from apps.computation.results import Result
from apps.projects.models import Project
from apps.projects.selectors import factors_of
from apps.ratings.challenges import rated_since_agreed
from apps.ratings.effects import severities
from apps.ratings.selectors import awaited_subjects
from apps.ratings.subjects import effects_of_lines
from apps.worksheets.models import Effect


def awaiting_experts(project: Project, line_ids: Ints) -> list[int]:
    """The lines in an open fresh round where one answer has set aside the rating of an expert yet to answer."""
    if not (awaited := awaited_subjects(project)):
        return []
    effects = effects_of_lines(project, lines := line_ids.tolist())
    return [line for line in lines if not awaited.isdisjoint([line, *effects.get(line, ())])]


def more_severe(severity: Floats, groups: Ints) -> Ints:
    """For each line, the index of the line of its group with the highest rounded S, if that is above its own; or -1."""
    severity = round_half_up(severity)
    order = np.lexsort((-np.nan_to_num(severity), groups))
    highest = order[np.searchsorted(groups[order], groups)]
    return np.where(severity[highest] > severity, highest, -1)


@dataclass(frozen=True)
class Doubts:
    project: Project
    result: Result

    @cached_property
    def to_agree(self) -> Bools:
        """(lines, factors): an agreed value that later ratings contradict, or a severe rating that S does not show."""
        cells = self.result.challenged.copy()
        cells[:, 0] |= self.result.ranking("rpn").severity_disputed
        return cells

    @cached_property
    def higher_severity(self) -> Ints:
        """The index of the line that gives the same failure mode and effect its highest S, if that is higher; or -1."""
        return more_severe(self.result.pooled.values[:, 0], self.result.same_effect)

    def factors_to_agree(self, index: int) -> tuple[list[str], list[str]]:
        """Their keys, and the keys of those among them whose agreed value is challenged. The index -1 has none."""

        def flagged(cells: Bools) -> list[str]:
            return [self.result.pooled.factors[at] for at in np.flatnonzero(cells[index])] if index >= 0 else []

        return flagged(self.to_agree), flagged(self.result.challenged)

    def effects_to_agree(self, indices: list[int]) -> dict[int, Effect]:
        """By index, the effect that puts the line's severity in doubt. It need not be its worst effect."""
        lines = {int(self.result.line_ids[index]): index for index in indices if self.to_agree[index, 0]}
        if not (effects := effects_of_lines(self.project, lines)):
            return {}
        subjects, factor = {one for some in effects.values() for one in some}, factors_of(self.project)[0]
        rated, later = severities(factor, subjects), rated_since_agreed(self.project)

        def doubt(subject: int) -> tuple[bool, float]:
            since, (_pooled, highest) = later.get((subject, factor.pk)), rated.get(subject, (0, 0))
            return bool(since and since.contradicts), max(highest, since.highest if since else 0)

        chosen = {lines[line]: abs(max(some, key=doubt)) for line, some in effects.items()}
        found = Effect.objects.in_bulk(chosen.values())
        return {index: found[pk] for index, pk in chosen.items()}
