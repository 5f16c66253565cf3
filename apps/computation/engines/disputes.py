"""The cells on which the panel disagrees, and whether settling one could change the top k."""

from dataclasses import dataclass, replace

import numpy as np

from apps.computation.engines.arrays import TIE, Bools, Floats, Ints
from apps.computation.engines.effects import ON_LINES, OnEffects, OnLines
from apps.computation.engines.method import Options, Pooled
from apps.computation.engines.pooling import LevelTriangles, LevelValues, Panel
from apps.computation.engines.ranking import Ranking

# A cell is disputed when its ratings span this share of the scale: 3 points of ten, two of the seven terms.
DISPUTED_SHARE = 1 / 3
CANNOT, UNKNOWN, COULD = 0, 1, 2

# Only so many of the cells are tried that take two rankings of the whole worksheet.
_MOST_CELLS, _MOST_LINES_SOLVED = 500, 2_000_000


@dataclass(frozen=True)
class Disputes:
    """An entry per disputed cell: those that could change the top k first, then the widest."""

    lines: Ints  # rows of the panel, which may be effects: see `effects`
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
    severity: OnLines = ON_LINES,
) -> Disputes:
    """The disputed cells without an agreed value. To `judge` one is to try its two ends, with all else as it is."""
    ratings = panel.ratings if (panel.weights > 0).all() else panel.ratings[panel.weights > 0]
    lowest, highest = extremes(ratings)
    share = (highest - lowest) / np.ptp(ranking.pooled.bounds, axis=1)
    lines, factors = np.nonzero(is_disputed(lowest, highest, ranking.pooled.bounds) & np.isnan(panel.agreed))
    ends = np.stack([lowest[lines, factors], highest[lines, factors]])
    ranks, rated = ranking.ranks[severity.leading_lines(ranking.ranks)[lines]], ranking.ranks > 0
    effect, judged = np.full(len(lines), UNKNOWN), (ranks > 0) & judge
    # One line's value moves only its own score, unless causes are ranked. The other cells take a whole new ranking.
    alone = judged & (lines < len(rated)) & (not ranking.method.by_cause)
    if alone.any():
        effect[alone] = _on_lines(ranking, options, k, lines[alone], factors[alone], ends[:, alone])
    pooled, place, on_rated = ranking.pooled.only(rated), np.cumsum(rated) - 1, severity.only(rated)

    def settled_at(cell: int, end: float) -> Pooled:
        row, factor = lines[cell], factors[cell]
        triangle = np.array([np.interp(end, values[factor], vertices) for vertices in np.transpose(triangles[factor])])
        if isinstance(on_rated, OnEffects) and row >= len(rated):
            return on_rated.with_value(row - len(rated), end, triangle).applied_to(pooled)
        tried = replace(pooled, triangles=pooled.triangles.copy())
        tried.triangles[place[row], factor] = triangle
        return tried

    others = np.flatnonzero(judged & ~alone)
    nearest = others[np.argsort(np.abs(ranks[others] - (k + 0.5)), kind="stable")]
    for cell in nearest[: min(_MOST_CELLS, _MOST_LINES_SOLVED // max(len(pooled.values), 1))]:
        effect[cell] = max(_ranked_again(ranking, options, k, settled_at(cell, end)) for end in ends[:, cell])
    order = np.lexsort((ranks, -share[lines, factors].round(9), -effect))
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


def _ranked_again(ranking: Ranking, options: Options, k: int, tried: Pooled) -> int:
    """Whether the rated lines have another top k with the values that are `tried`."""
    method, top = ranking.method, ranking.ranks[ranking.ranks > 0] <= k
    try:
        ranks = method.ranks(tried, method.scores(tried, np.array([ranking.alpha]), options)[0])
    except ValueError:
        return UNKNOWN
    return COULD if ((ranks <= k) != top).any() else CANNOT
