"""What checks look at. Each fact is read when a check first asks for it, and then shared with the others."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Case, Q, When

from apps.actions.models import AttentionRule
from apps.actions.selectors.doubts import Doubts
from apps.actions.selectors.rule import over_rule, rule_of
from apps.actions.selectors.treatment import Treatment, treatment
from apps.computation.engines.arrays import Bools, Ints
from apps.computation.loading import id_or_zero, mode_effect_pairs
from apps.computation.results import Result, stored_result
from apps.projects.models import Project
from apps.ratings.arrays import fetch_numbers, positions
from apps.worksheets.models import Effect, FailureMode, Line
from apps.worksheets.selectors import GAPS, lines_of


class Lines(NamedTuple):
    """Each array has an entry per line of today's worksheet, in its order. An id of 0 stands for none."""

    ids: Ints
    modes: Ints
    causes: Ints
    # The line's own effect, as in a classic project.
    effects: Ints
    no_effect: Bools
    no_control: Bools


def _flag(condition: Q) -> Case:
    return Case(When(condition, then=1), default=0)


@dataclass(frozen=True)
class Facts:
    """A line's `place` is its position in `lines`, and its `index` that in the stored result, which may be older."""

    project: Project

    @cached_property
    def lines(self) -> Lines:
        optional = map(id_or_zero, ("cause", "effect"))
        gaps = (_flag(GAPS[name][1]) for name in ("effect", "control"))
        ids, modes, causes, effects, no_effect, no_control = np.ascontiguousarray(
            fetch_numbers(lines_of(self.project), "id", "mode", *optional, *gaps).T, dtype=np.int64
        )
        return Lines(ids, modes, causes, effects, no_effect > 0, no_control > 0)

    @cached_property
    def refs(self) -> dict[int, str]:
        """By id. Archived lines are among them, since a stale result may still name one."""
        return dict(self.project.lines.order_by().values_list("id", "ref"))

    @cached_property
    def held_effects(self) -> Ints:
        return mode_effect_pairs(self.project)

    def lines_with(self, model: Any, ids: Ints) -> Bools:
        """By place: which lines are among those lines, or have one of those modes or effects."""
        if model is Effect:
            model, ids = FailureMode, self.held_effects[np.isin(self.held_effects[:, 1], ids), 0]
        if model not in (Line, FailureMode):
            return np.zeros(len(self.lines.ids), dtype=bool)
        return np.isin(self.lines.ids if model is Line else self.lines.modes, ids)

    def first_line(self, model: Any, part_id: int) -> int | None:
        lines = self.lines.ids[self.lines_with(model, np.array([part_id]))]
        return int(lines[0]) if len(lines) else None

    def parts_on(self, model: Any, place: int) -> list[int]:
        """The id of the line at that place, or of its mode, or of its mode's effects."""
        if model is Effect:
            return list(self.held_effects[self.held_effects[:, 0] == self.lines.modes[place], 1].tolist())
        return [int((self.lines.ids if model is Line else self.lines.modes)[place])]

    def places_of(self, line_ids: list[int]) -> list[int]:
        return list(positions(self.lines.ids, np.array(line_ids, dtype=np.int64)).tolist())

    # All that follows reveals ratings.

    @cached_property
    def result(self) -> Result:
        return stored_result(self.project.pk)

    @cached_property
    def indices(self) -> Ints:
        """By place. A line that is newer than the result has -1."""
        return positions(self.result.line_ids, self.lines.ids)

    def indices_of(self, line_ids: list[int]) -> list[int]:
        return list(positions(self.result.line_ids, np.array(line_ids, dtype=np.int64)).tolist())

    def by_place(self, flags: Bools) -> Bools:
        """Takes flags by index. A line that is newer than the result gets False."""
        return np.append(flags, False)[self.indices]

    @cached_property
    def rule(self) -> AttentionRule:
        return rule_of(self.project)

    @cached_property
    def _rule_applied(self) -> tuple[dict[str, Bools], list[str]]:
        return over_rule(self.rule, self.result)

    @cached_property
    def over(self) -> dict[str, Bools]:
        """For each condition of the rule, by place: which lines meet it."""
        return {name: self.by_place(flags) for name, flags in self._rule_applied[0].items()}

    @property
    def is_over(self) -> Bools:
        return np.asarray(np.any([np.zeros(len(self.lines.ids), dtype=bool), *self.over.values()], axis=0))

    @property
    def obstacles(self) -> list[str]:
        """Why some condition of the rule cannot be applied."""
        return self._rule_applied[1]

    @cached_property
    def treatment(self) -> Treatment:
        """By index."""
        return treatment(self.project, self.result.line_ids, self.result.pooled)

    @cached_property
    def doubts(self) -> Doubts:
        """By index."""
        return Doubts(self.project, self.result)
