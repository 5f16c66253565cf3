"""Sums up a ranking's draws, which `draws` makes, and finds whether it would survive the loss of one expert."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, repeat

import numpy as np

from apps.computation.engines.arrays import Bools, Floats, Ints, Ranks
from apps.computation.engines.effects import ON_LINES, OnLines
from apps.computation.engines.method import Options
from apps.computation.engines.pooling import Panel
from apps.computation.engines.ranking import Ranking

DRAWS = 1000
SEED = 0
FEWEST_EXPERTS = 3

_CELLS_AT_ONCE = 500_000
_DRAWS_AT_ONCE = 150
_LINES_AT_ONCE = 256


@dataclass(frozen=True)
class Confidence:
    """An entry per line; 0 for an unrated one."""

    chance: Floats  # the share of draws with rank k or better
    low: Ranks  # the 5th percentile of rank
    high: Ranks  # the 95th


@dataclass(frozen=True)
class Decisive:
    """The lines that enter and leave the top k without this seat."""

    seat: int
    entering: Ints
    leaving: Ints


def counting_seats(panel: Panel, lines: Bools) -> Ints:
    """The seats that count as experts: each has a weight, and has rated some of those lines."""
    spoke = np.array([not np.isnan(seat[lines]).all() for seat in panel.ratings], dtype=bool)
    return np.flatnonzero(spoke & (panel.weights > 0))


class Resampler:
    """Ranks the rated lines again with the experts counted differently.

    A method that ranks causes needs `triangles`, those of each rating: (seats, lines, factors, 3).
    """

    def __init__(
        self,
        ranking: Ranking,
        panel: Panel,
        options: Options,
        triangles: Floats | None = None,
        severity: OnLines = ON_LINES,
    ) -> None:
        self.ranking, self._options = ranking, options
        self.rated: Bools = ranking.ranks > 0
        self._pooled = ranking.pooled.only(self.rated)
        rows, self._severity = severity.rows(self.rated), severity.only(self.rated)
        self.seats = counting_seats(panel, rows)
        self._weights = panel.weights[self.seats]
        if ranking.method.by_cause:
            if triangles is None:
                raise ValueError(f"{ranking.method.title} needs each rating's triangle.")
            ratings, whole, agreed = (
                triangles,
                severity.row_triangles(self._pooled.triangles),
                panel.agreed[rows, :, None],
            )
        else:
            ratings, whole, agreed = panel.ratings, severity.row_values(self._pooled.values), panel.agreed[rows]
        # Lines run along the last axis, so that each factor of a draw is contiguous.
        self._shape, self._whole = whole.T.shape, whole.T.ravel()
        self._ratings = np.empty((len(self.seats), whole.size))
        for row, seat in zip(self._ratings, self.seats, strict=True):
            row[:] = np.where(np.isnan(agreed), ratings[seat, rows], whole).T.ravel()
        missing = np.isnan(self._ratings)
        self._ratings[missing] = 0
        self._present = (~missing).astype(np.float64) if missing.any() else None

    def ranks(self, counts: Ints) -> Iterator[Ranks]:
        """For each row of counts, (draws, experts), the ranks of the rated lines."""
        method, alphas = self.ranking.method, np.array([self.ranking.alpha])
        step = max(1, _CELLS_AT_ONCE // len(self._whole))
        for start in range(0, len(counts), step):
            weights = counts[start : start + step] * self._weights
            means = (weights / weights.sum(axis=1, keepdims=True)) @ self._ratings
            shares = None if self._present is None else (weights / weights.sum(axis=1, keepdims=True)) @ self._present
            for draw, mean in enumerate(means):
                if shares is not None:
                    mean = np.divide(mean, shares[draw], out=self._whole.copy(), where=shares[draw] > 0)
                cells = mean.reshape(self._shape)
                if method.by_cause:
                    pooled = replace(self._pooled, triangles=self._severity.of_worst(cells).T)
                else:
                    pooled = replace(self._pooled, values=self._severity.highest(cells).T)
                yield method.ranks(pooled, method.scores(pooled, alphas, self._options)[0])


def draw_counts(experts: int, draws: int = DRAWS) -> Ints:
    """How often each expert is drawn, with replacement: (draws, experts)."""
    return np.random.default_rng(SEED).multinomial(experts, np.full(experts, 1 / experts), size=draws)


def summarise(drawn: Iterable[Ranks], rated: Bools, k: int, draws: int) -> Confidence:
    """From the rated lines' ranks in each of that many draws.

    The two percentiles need only each line's best and worst twentieth of ranks, so the others are dropped as they come.
    """
    lines = np.flatnonzero(rated)
    best, worst = (draws * 5 + 99) // 100, draws + 1 - (draws * 95 + 99) // 100
    held = np.empty((best + worst + _DRAWS_AT_ONCE, len(lines)), dtype=np.int32)
    filled, in_top = 0, np.zeros(len(lines), dtype=np.int32)
    for draw, ranks in enumerate(drawn, 1):
        held[filled] = ranks
        filled += 1
        in_top += ranks <= k
        if filled == len(held) or draw == draws:
            for start in range(0, len(lines), _LINES_AT_ONCE):
                part = held[:, start : start + _LINES_AT_ONCE]
                ordered = np.array(part[:filled].T, order="C")
                ordered.sort()
                part[:best], part[best : best + worst] = ordered[:, :best].T, ordered[:, -worst:].T
            filled = best + worst
    result = Confidence(np.zeros(len(rated)), np.zeros(len(rated), np.int32), np.zeros(len(rated), np.int32))
    result.chance[lines], result.low[lines], result.high[lines] = in_top / draws, held[best - 1], held[best]
    return result


def confidence(resampler: Resampler, k: int, draws: int = DRAWS) -> Confidence | None:
    """By resampling the experts; None where there are too few.

    Its ranges are too narrow for a small panel, so the product uses `draws.panel_confidence`. It stays for programs
    that call it.
    """
    if len(resampler.seats) < FEWEST_EXPERTS:
        return None
    # A small panel can be drawn in few ways: four experts in 35.
    distinct, times = np.unique(draw_counts(len(resampler.seats), draws), axis=0, return_counts=True)
    drawn = chain.from_iterable(map(repeat, resampler.ranks(distinct), times))
    return summarise(drawn, resampler.rated, k, draws)


def decisive_experts(resampler: Resampler, k: int) -> list[Decisive]:
    experts = len(resampler.seats)
    if experts < 2:
        return []
    rated = np.flatnonzero(resampler.rated)
    top = resampler.ranking.ranks[rated] <= k
    without = resampler.ranks(1 - np.eye(experts, dtype=np.int64))
    return [
        Decisive(int(seat), rated[(ranks <= k) & ~top], rated[(ranks > k) & top])
        for seat, ranks in zip(resampler.seats, without, strict=True)
        if ((ranks <= k) != top).any()
    ]
