"""One method's ranking of a worksheet, with what is always shown beside it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from apps.computation.engines import action_priority
from apps.computation.engines.arrays import Bools, Floats, Ints, Ranks, round_half_up
from apps.computation.engines.method import Method, Options, Pooled
from apps.computation.engines.rpn import rpn


def severe(pooled: Pooled) -> Bools:
    """S rounds to 9 or more, or on another scale to nine tenths of its top. (lines,), rated in full or not.

    One rating of S that does so is enough until the team agrees a value, since a mean can hide a hazard.
    """
    severity = pooled.values[:, 0]
    if pooled.highest_severity is not None:
        severity = np.fmax(severity, pooled.highest_severity)
    return round_half_up(severity) >= severe_from(pooled.bounds[0, 1])


def severe_from(highest: float) -> int:
    return int(min(np.ceil(0.9 * highest - 1e-9), np.floor(highest)))


@dataclass(frozen=True)
class Ranking:
    """Every array has an entry per line of `pooled`, in its order. An unrated line has score NaN and rank 0."""

    pooled: Pooled
    method: Method
    alpha: float
    scores: Floats
    ranks: Ranks

    @cached_property
    def order(self) -> Ints:
        """The rated lines by rank; tied ones stay in worksheet order."""
        rated = np.flatnonzero(self.ranks)
        return np.sort(self.ranks[rated].astype(np.int64) << 32 | rated) & 0xFFFFFFFF

    @cached_property
    def unrated(self) -> Ints:
        return np.flatnonzero(self.ranks == 0)

    @property
    def rounded(self) -> Floats:
        """S and O as the heat map counts them: (lines, 2)."""
        return round_half_up(self.pooled.values[:, :2])

    @cached_property
    def severe(self) -> Bools:
        return severe(self.pooled)

    @property
    def severe_from(self) -> int:
        return severe_from(self.pooled.bounds[0, 1])

    @cached_property
    def severity_disputed(self) -> Bools:
        """The lines that are flagged as severe for one rating, although their pooled severity is lower."""
        return self.severe & (round_half_up(self.pooled.values[:, 0]) < self.severe_from)

    @cached_property
    def priorities(self) -> Ints:
        """An index into `action_priority.CLASSES`, or -1 where the line or the scale has none."""
        if not self.pooled.one_to_ten:
            return np.full(len(self.ranks), -1)
        known = ~np.isnan(self.pooled.values[:, :3]).any(axis=1)
        return np.where(known, action_priority.action_priority(self.pooled.values), -1)

    def figures(self, line: int) -> dict[str, Any]:
        """One line's numbers, as the commands and the API give them."""
        values, rated, priority = self.pooled.values[line], bool(self.ranks[line]), self.priorities[line]
        pooled = {
            key: None if np.isnan(value) else float(value)
            for key, value in zip(self.pooled.factors, values, strict=True)
        }
        return {
            "score": float(self.scores[line]) if rated else None,
            "rank": int(self.ranks[line]) if rated else None,
            "rpn": int(rpn(values)) if rated else None,
            "action_priority": action_priority.CLASSES[priority] if priority >= 0 else None,
            "severe": bool(self.severe[line]),
            "severity_disputed": bool(self.severity_disputed[line]),
            "pooled": pooled,
            "missing": [key for key, value in pooled.items() if value is None],
        }


def rank_lines(pooled: Pooled, method: Method, alpha: float, options: Options) -> Ranking:
    """Raises ValueError where α is outside 0 to 1, or the method does not fit the worksheet."""
    if not 0 <= alpha <= 1:
        raise ValueError("α must be from 0 to 1.")
    if obstacle := method.obstacle(pooled):
        raise ValueError(obstacle)
    rated = pooled.rated
    scores, ranks = np.full(len(rated), np.nan), np.zeros(len(rated), dtype=np.int32)
    if rated.any():
        complete = pooled if rated.all() else pooled.only(rated)
        scores[rated] = method.scores(complete, np.array([alpha]), options)[0]
        ranks[rated] = method.ranks(complete, scores[rated])
    return Ranking(pooled, method, alpha, scores, ranks)
