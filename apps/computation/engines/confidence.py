"""Whether the ranking would survive another draw of the same panel, or the loss of one expert."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from apps.computation.engines.arrays import Bools, Floats, Ints, Ranks
from apps.computation.engines.method import Options
from apps.computation.engines.pooling import Panel
from apps.computation.engines.ranking import Ranking

DRAWS = 1000
SEED = 0
FEWEST_EXPERTS = 3

_CELLS_AT_ONCE = 500_000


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


class Resampler:
    """Ranks the rated lines again with the experts counted differently.

    A method that ranks causes needs `triangles`, those of each rating: (seats, lines, factors, 3).
    """

    def __init__(self, ranking: Ranking, panel: Panel, options: Options, triangles: Floats | None = None) -> None:
        self.ranking, self._options = ranking, options
        self.rated: Bools = ranking.ranks > 0
        self._pooled = ranking.pooled.only(self.rated)
        # A seat that has rated nothing is no expert: drawing it would only shrink the panel.
        spoke = np.array([not np.isnan(seat[self.rated]).all() for seat in panel.ratings], dtype=bool)
        self.seats: Ints = np.flatnonzero(spoke & (panel.weights > 0))
        self._weights = panel.weights[self.seats]
        if ranking.method.by_cause:
            if triangles is None:
                raise ValueError(f"{ranking.method.title} needs each rating's triangle.")
            ratings, whole, agreed = triangles, self._pooled.triangles, panel.agreed[self.rated, :, None]
        else:
            ratings, whole, agreed = panel.ratings, self._pooled.values, panel.agreed[self.rated]
        # Lines run along the last axis, so that each factor of a draw is contiguous.
        self._shape, self._whole = whole.T.shape, whole.T.ravel()
        self._ratings = np.empty((len(self.seats), whole.size))
        for row, seat in zip(self._ratings, self.seats, strict=True):
            row[:] = np.where(np.isnan(agreed), ratings[seat, self.rated], whole).T.ravel()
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
                cells = mean.reshape(self._shape).T
                pooled = (
                    replace(self._pooled, triangles=cells) if method.by_cause else replace(self._pooled, values=cells)
                )
                yield method.ranks(pooled, method.scores(pooled, alphas, self._options)[0])


def draw_counts(experts: int, draws: int = DRAWS) -> Ints:
    """How often each expert is drawn, with replacement: (draws, experts)."""
    return np.random.default_rng(SEED).multinomial(experts, np.full(experts, 1 / experts), size=draws)


def confidence(resampler: Resampler, k: int, draws: int = DRAWS) -> Confidence | None:
    """None where there are too few experts to say."""
    if len(resampler.seats) < FEWEST_EXPERTS:
        return None
    # A small panel can be drawn in few ways: four experts in 35.
    distinct, which = np.unique(draw_counts(len(resampler.seats), draws), axis=0, return_inverse=True)
    rated = np.flatnonzero(resampler.rated)
    ranks = np.empty((len(distinct), len(rated)), dtype=np.min_scalar_type(len(rated)))
    for row, drawn in zip(ranks, resampler.ranks(distinct), strict=True):
        row[:] = drawn
    lines = len(resampler.rated)
    result = Confidence(np.zeros(lines), np.zeros(lines, dtype=np.int32), np.zeros(lines, dtype=np.int32))
    fifth, ninety_fifth = ((draws * percent + 99) // 100 - 1 for percent in (5, 95))
    for start in range(0, len(rated), 256):
        part = slice(start, start + 256)
        ordered = np.ascontiguousarray(ranks[which.ravel(), part].T, dtype=np.int32)
        ordered.sort()
        result.chance[rated[part]] = np.count_nonzero(ordered <= k, axis=1) / draws
        result.low[rated[part]], result.high[rated[part]] = ordered[:, fifth], ordered[:, ninety_fifth]
    return result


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
