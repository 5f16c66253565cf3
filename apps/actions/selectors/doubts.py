"""Doubts about a line's pooled values, which the team has to settle. Arrays have an entry per line of the result.

They reveal results, so callers must refuse experts in a blind round.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import Exists, OuterRef

from apps.computation.engines.arrays import Bools, Ints, round_half_up
from apps.computation.results import Result
from apps.core.database import in_batches
from apps.projects.models import Project
from apps.ratings.models import Rating
from apps.ratings.selectors import RoundMap, ratings_of
from apps.ratings.subjects import effects_of_lines
from apps.worksheets.selectors import line_texts


def awaiting_experts(project: Project, line_ids: Ints) -> list[int]:
    """The lines in an open fresh round where one answer has set aside the rating of an expert yet to answer."""
    rounds = RoundMap(project)
    fresh = {found.pk for found in rounds.open if found.fresh}
    if not fresh:
        return []
    cell = {name: OuterRef(name) for name in ("factor", "subject_id", "seat")}
    set_aside = ratings_of(project).filter(
        counts=False, value__isnull=False, seat__weight__gt=0, seat__user__isnull=False
    )
    unanswered = set_aside.exclude(Exists(Rating.objects.filter(round__gt=OuterRef("round"), **cell))).order_by()
    effects = effects_of_lines(project, lines := line_ids.tolist())
    subjects = rounds.open_subjects([*lines, *{effect for some in effects.values() for effect in some}])
    awaited = {
        subject
        for batch in in_batches(subject for subject, round_id in subjects.items() if round_id in fresh)
        for subject in unanswered.filter(subject_id__in=batch).values_list("subject_id", flat=True).distinct()
    }
    return [line for line in lines if not awaited.isdisjoint([line, *effects.get(line, ())])]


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
        severity, groups = round_half_up(self.result.pooled.values[:, 0]), self.result.same_effect
        order = np.lexsort((-np.nan_to_num(severity), groups))
        highest = order[np.searchsorted(groups[order], groups)]
        return np.where(severity[highest] > severity, highest, -1)

    def describe(self, lines: list[int]) -> list[dict[str, Any]]:
        """For each of those indices, `to_agree` as factors' keys and `higher_severity` as a line. -1 has neither."""
        result, keys = self.result, self.result.pooled.factors
        others = [int(self.higher_severity[line]) if line >= 0 else -1 for line in lines]
        texts = line_texts(self.project, {int(result.line_ids[other]) for other in others if other >= 0})

        def higher(other: int) -> dict[str, Any]:
            pk = int(result.line_ids[other])
            return {"line": pk, "ref": texts[pk]["ref"], "severity": float(result.pooled.values[other, 0])}

        def flagged(cells: Bools, line: int) -> list[str]:
            return [keys[factor] for factor in np.flatnonzero(cells[line])] if line >= 0 else []

        return [
            {
                "to_agree": flagged(self.to_agree, line),
                "challenged": flagged(result.challenged, line),
                "higher_severity": higher(other) if other >= 0 else None,
            }
            for line, other in zip(lines, others, strict=True)
        ]
