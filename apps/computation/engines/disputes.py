"""The cells on which the panel disagrees, and whether settling one could change the top k."""

from dataclasses import dataclass, replace

import numpy as np

from apps.computation.engines.arrays import TIE, Bools, Floats, Ints
from apps.computation.engines.method import Options
from apps.computation.engines.pooling import LevelTriangles, LevelValues, Panel
from apps.computation.engines.ranking import Ranking

# A cell is disputed when its ratings span this share of the scale: 3 points of ten, two of the seven terms.
DISPUTED_SHARE = 1 / 3
CANNOT, UNKNOWN, COULD = 0, 1, 2

# Ranking causes takes two solves of the whole graph per cell, so only so many cells are tried.
_MOST_CELLS, _MOST_LINES_SOLVED = 500, 2_000_000


@dataclass(frozen=True)
class Disputes:
    """An entry per disputed cell: those that could change the top k first, then the widest."""

    lines: Ints
    factors: Ints
    lowest: Floats
    highest: Floats
    effect: Ints  # CANNOT, UNKNOWN or COULD


def extremes(ratings: Floats) -> tuple[Floats, Floats]:
    """Each cell's lowest and highest rating, NaN where it has none: (seats, …) -> two of (…)."""
    return np.fmin.reduce(ratings, initial=np.nan), np.fmax.reduce(ratings, initial=np.nan)


def is_disputed(lowest: Floats, highest: Floats, bounds: Floats) -> Bools:
    """Two of (lines, factors), (factors, 2) -> (lines, factors)."""
    return (highest - lowest) / np.ptp(bounds, axis=1) >= DISPUTED_SHARE - TIE


def disputes(
    ranking: Ranking,
    panel: Panel,
    options: Options,
    k: int,
    values: LevelValues,
    triangles: LevelTriangles,
    *,
    judge: bool = True,
) -> Disputes:
    """The disputed cells without an agreed value. To `judge` one is to try its two ends, with all else as it is."""
    ratings = panel.ratings if (panel.weights > 0).all() else panel.ratings[panel.weights > 0]
    lowest, highest = extremes(ratings)
    share = (highest - lowest) / np.ptp(ranking.pooled.bounds, axis=1)
    lines, factors = np.nonzero(is_disputed(lowest, highest, ranking.pooled.bounds) & np.isnan(panel.agreed))
    ends = np.stack([lowest[lines, factors], highest[lines, factors]])
    effect, ranked = np.full(len(lines), UNKNOWN), ranking.ranks[lines] > 0
    if judge and ranked.any():
        cells = lines[ranked], factors[ranked], ends[:, ranked]
        effect[ranked] = (
            _on_causes(ranking, options, k, *cells, values, triangles)
            if ranking.method.by_cause
            else _on_lines(ranking, options, k, *cells)
        )
    order = np.lexsort((ranking.ranks[lines], -share[lines, factors].round(9), -effect))
    return Disputes(lines[order], factors[order], ends[0, order], ends[1, order], effect[order])


def _on_lines(ranking: Ranking, options: Options, k: int, lines: Ints, factors: Ints, ends: Floats) -> Ints:
    changes = np.zeros(len(lines), dtype=bool)
    tried = ranking.pooled.only(lines)
    for end in ends:
        tried.values[np.arange(len(lines)), factors] = end
        scores = ranking.method.scores(tried, np.array([ranking.alpha]), options)[0]
        changes |= _changes_top(ranking.scores[ranking.ranks > 0], ranking.scores[lines], scores, k)
    return np.where(changes, COULD, CANNOT)


def _changes_top(scores: Floats, old: Floats, new: Floats, k: int) -> Bools:
    """Whether other lines would have rank k or better if one of `scores` went from `old` to `new`."""
    if len(scores) <= k:
        return np.zeros(len(old), dtype=bool)
    rising = np.sort(scores)
    nth = np.append(np.inf, rising[::-1][: k + 1])

    def nth_of_the_others(n: int) -> Floats:
        return np.where(old >= nth[n], nth[n + 1], nth[n])

    def top(score: Floats) -> tuple[Bools, Ints]:
        """Whether the line is in it, and how many others are."""
        cut = np.clip(score, nth_of_the_others(k), nth_of_the_others(k - 1))
        cut = cut - TIE * np.abs(cut)
        return score >= cut, len(rising) - np.searchsorted(rising, cut) - (old >= cut)

    (was_in, others_before), (is_in, others_after) = top(old), top(new)
    return (was_in != is_in) | (others_before != others_after)


def _on_causes(
    ranking: Ranking,
    options: Options,
    k: int,
    lines: Ints,
    factors: Ints,
    ends: Floats,
    values: LevelValues,
    triangles: LevelTriangles,
) -> Ints:
    rated, method = ranking.ranks > 0, ranking.method
    pooled, row, top = ranking.pooled.only(rated), np.cumsum(rated) - 1, ranking.ranks[rated] <= k
    effect = np.full(len(lines), UNKNOWN)
    nearest = np.argsort(np.abs(ranking.ranks[lines] - (k + 0.5)), kind="stable")
    for cell in nearest[: min(_MOST_CELLS, _MOST_LINES_SOLVED // len(top))]:
        tried, factor = replace(pooled, triangles=pooled.triangles.copy()), factors[cell]
        outcomes = []
        for end in ends[:, cell]:
            triangle = [np.interp(end, values[factor], vertices) for vertices in np.transpose(triangles[factor])]
            tried.triangles[row[lines[cell]], factor] = triangle
            try:
                ranks = method.ranks(tried, method.scores(tried, np.array([ranking.alpha]), options)[0])
                outcomes.append(COULD if ((ranks <= k) != top).any() else CANNOT)
            except ValueError:
                outcomes.append(UNKNOWN)
        effect[cell] = max(outcomes)
    return effect
