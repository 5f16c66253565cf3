"""Severity that is rated on effects: a line's S is the highest of its mode's effects.

A panel then has a row for each line, followed by a row for each effect. An effect's row holds only the first factor,
and a line's row all but that one.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from apps.computation.engines.arrays import Bools, Floats, Ints, Ranks
from apps.computation.engines.method import Pooled


class OnLines:
    """Severity that is rated on the lines themselves: the panel has a row for each line, and no others."""

    def only(self, lines: Bools) -> "OnLines":
        return self

    def rows(self, lines: Bools) -> Bools:
        """The panel's rows that those lines' values may come from."""
        return lines

    def row_values(self, values: Floats) -> Floats:
        """The pooled values of the panel's rows, from those of the lines: (lines, factors) -> (rows, factors)."""
        return values

    def row_triangles(self, triangles: Floats) -> Floats:
        """Likewise: (lines, factors, 3) -> (rows, factors, 3)."""
        return triangles

    def highest(self, cells: Floats) -> Floats:
        """Gives each line the highest S of its effects, or NaN: (..., factors, rows) -> (..., factors, lines)."""
        return cells

    def of_worst(self, cells: Any) -> Any:
        """As `highest`, but each line takes the entry of the effect whose pooled value is the highest."""
        return cells

    def highest_known(self, cells: Floats) -> Floats:
        """As `highest`, passing over NaN."""
        return cells

    def leading_lines(self, ranks: Ranks) -> Ints:
        """For each row, the line that stands for it: itself, or the best ranked of the lines that have the effect."""
        return np.arange(len(ranks))


ON_LINES = OnLines()


@dataclass(frozen=True)
class OnEffects(OnLines):
    values: Floats  # (effects,): the pooled severity, NaN where there is none
    triangles: Floats  # (effects, 3)
    members: Ints  # (pairs,): the effects of each mode that has any, one mode after another
    starts: Ints  # (modes,): where each of those modes begins in `members`
    mode_of_line: Ints  # (lines,): an index into `starts`, or -1 for a mode without effects

    def only(self, lines: Bools) -> "OnEffects":
        return replace(self, mode_of_line=self.mode_of_line[lines])

    def rows(self, lines: Bools) -> Bools:
        return np.concatenate([lines, np.ones(len(self.values), dtype=bool)])

    def row_values(self, values: Floats) -> Floats:
        return _with_effects(values, self.values)

    def row_triangles(self, triangles: Floats) -> Floats:
        return _with_effects(triangles, self.triangles)

    @cached_property
    def _mode_of_member(self) -> Ints:
        return np.repeat(np.arange(len(self.starts)), np.diff(self.starts, append=len(self.members)))

    @cached_property
    def worst(self) -> Ints:
        """(lines,): the first of each line's effects with the highest value, or -1 if it has none."""
        order = np.lexsort((-np.nan_to_num(self.values[self.members]).round(9), self._mode_of_member))
        return np.append(self.members[order][self.starts], -1)[self.mode_of_line]

    def _by_mode(self, cells: Floats, combine: np.ufunc) -> Floats:
        count = len(self.mode_of_line)
        lines, by_mode = cells[..., :count].copy(), np.full((*cells.shape[:-2], len(self.starts) + 1), np.nan)
        if len(self.starts):
            by_mode[..., :-1] = combine.reduceat(cells[..., 0, count:][..., self.members], self.starts, axis=-1)
        lines[..., 0, :] = by_mode[..., self.mode_of_line]
        return lines

    def highest(self, cells: Floats) -> Floats:
        return self._by_mode(cells, np.maximum)

    def highest_known(self, cells: Floats) -> Floats:
        return self._by_mode(cells, np.fmax)

    def of_worst(self, cells: Any) -> Any:
        count = len(self.mode_of_line)
        lines = cells[..., :count].copy()
        lines[..., 0, :] = cells[..., 0, np.where(self.worst < 0, np.arange(count), count + self.worst)]
        return lines

    def leading_lines(self, ranks: Ranks) -> Ints:
        order = np.lexsort((ranks, ranks == 0))
        by_mode, by_effect = (np.full(count, len(order) - 1) for count in (len(self.starts) + 1, len(self.values)))
        np.minimum.at(by_mode, self.mode_of_line[order], np.arange(len(order)))
        np.minimum.at(by_effect, self.members, by_mode[self._mode_of_member])
        return np.concatenate([np.arange(len(ranks)), order[by_effect]])

    def with_value(self, effect: int, value: float, triangle: Floats) -> "OnEffects":
        values, triangles = self.values.copy(), self.triangles.copy()
        values[effect], triangles[effect] = value, triangle
        return replace(self, values=values, triangles=triangles)

    def applied_to(self, pooled: Pooled) -> Pooled:
        """The lines with their severity, and the triangle of the effect that gives it."""
        values = self.highest(self.row_values(pooled.values).T).T
        triangles = self.of_worst(self.row_triangles(pooled.triangles).T).T
        triangles[np.isnan(values)] = np.nan
        return replace(pooled, values=np.ascontiguousarray(values), triangles=np.ascontiguousarray(triangles))


def _with_effects(lines: Floats, effects: Floats) -> Floats:
    rows = np.concatenate([lines, np.full((len(effects), *lines.shape[1:]), np.nan)])
    rows[: len(lines), 0], rows[len(lines) :, 0] = np.nan, effects
    return rows
