"""Panel confidence: each pooled value is drawn from around the panel's mean, and the lines are ranked again.

Resampling the experts is too sure of itself with a small panel, and makes a cell with one rater look certain.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from apps.computation.engines.arrays import TIE, Bools, Floats, Ranks
from apps.computation.engines.confidence import DRAWS, FEWEST_EXPERTS, SEED, Confidence, counting_seats, summarise
from apps.computation.engines.effects import ON_LINES, OnLines
from apps.computation.engines.method import Options
from apps.computation.engines.pooling import LevelTriangles, LevelValues, Panel, rating_vertex, weighted_mean
from apps.computation.engines.ranking import Ranking

# A cell's own spread is blended with the panel's usual spread, which counts as this many degrees of freedom.
USUAL_SPREAD_COUNTS = 4
_LINES_AT_ONCE = 10_000
_ROUNDING, _MOST_LINES_IF_ROUNDING = ("action-priority", "rpn", "lowga"), 100

Levels = tuple[LevelValues, LevelTriangles]


class TooFew(ValueError):
    """The ratings cannot show how far experts differ. The message says why, to a user."""


def too_few_experts(experts: int) -> str:
    """Why a panel of that size has no confidence, or "" if it is large enough."""
    if experts >= FEWEST_EXPERTS:
        return ""
    who = ("No expert has", "Only one expert has", "Only 2 experts have")[experts]
    return f"{who} rated: too few to say how the ranking varies within the panel. That takes three."


def narrowness(method: str, lines: int) -> str:
    """A caution where simulated panels show the ranges to be too narrow (see docs/methods.md), or ""."""
    if method not in _ROUNDING or lines <= _MOST_LINES_IF_ROUNDING:
        return ""
    return (
        "This method rounds the ratings, so ranks move in jumps. On a worksheet this long its ranges are somewhat too "
        "narrow: the true rank can lie a little outside them more often than one time in ten."
    )


def one_rater(panel: Panel) -> Bools:
    """The cells whose pooled value is one expert's rating, and not an agreed value: (lines, factors)."""
    raters = np.zeros(panel.agreed.shape, dtype=np.int64)
    for seat in np.flatnonzero(panel.weights > 0):
        raters += ~np.isnan(panel.ratings[seat])
    return np.asarray((raters == 1) & np.isnan(panel.agreed))


def _spread(ratings: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """For one factor, each cell's n and Q: (seats, lines), (seats,) -> two of (lines,). With no rater, 1 and 0.

    With weights, n is (Σw)²/Σw² and Q is n times the weighted mean squared distance. Q then still averages (n − 1)σ².
    """
    given = ~np.isnan(ratings)
    cells = np.asarray(given.any(axis=0))
    n, q = np.ones(len(cells)), np.zeros(len(cells))
    given = given[:, cells]
    shares = given * weights[:, None]
    shares /= shares.sum(axis=0)
    distances = np.where(given, ratings[:, cells] - weighted_mean(ratings, weights)[cells], 0)
    # An expert who rates every line higher moves them all alike. A single line cannot tell such a lean from spread.
    if cells.sum() > 1 and (given == given[:, :1]).all():
        distances -= distances.mean(axis=1, keepdims=True)
    n[cells] = 1 / (shares**2).sum(axis=0)
    q[cells] = n[cells] * (shares * distances**2).sum(axis=0)
    return n, q


def standard_errors(ratings: Floats, weights: Floats, lengths: Floats) -> Floats:
    """√(v/n) for each cell: (seats, lines, factors), (seats,), the scales' lengths (factors,) -> (lines, factors).

    A factor in which no cell has two raters takes the widest usual spread among the others, as a share of its scale.
    """
    n, q = np.stack([_spread(ratings[..., factor], weights) for factor in range(len(lengths))], axis=-1)
    freedom = (n - 1).sum(axis=0)
    known = freedom > TIE
    if not known.any():
        raise TooFew("No factor of any line has two raters: too few to say how far the experts differ.")
    usual = q.sum(axis=0) / np.where(known, freedom, 1)
    usual = np.where(known, usual, (usual / lengths**2)[known].max() * lengths**2)
    variance = (USUAL_SPREAD_COUNTS * usual + q) / (USUAL_SPREAD_COUNTS + n - 1)
    errors = np.sqrt(variance / n)
    # A weighted mean of equal ratings can be a rounding error off them, which is no spread.
    return np.where(errors > TIE, errors, 0)


def _draws(means: Floats, errors: Floats, floor: Floats, ceiling: Floats, draws: int) -> Iterator[Floats]:
    """mean + z·error, cut to the limits, a few draws at a time: (..., factors, lines) -> (draws, ..., factors, lines).

    Leading axes share a z. Lines run along the last axis, so that each factor of a draw is contiguous.
    """
    means, errors = np.ascontiguousarray(means), np.ascontiguousarray(errors)
    random, step = np.random.default_rng(SEED), max(1, _LINES_AT_ONCE // means.shape[-1])
    for start in range(0, draws, step):
        z = random.standard_normal((min(step, draws - start), *[1] * (means.ndim - 2), *means.shape[-2:]))
        cells = z * errors
        cells += means
        yield cells.clip(floor, ceiling, out=cells)


def _ranks_from_values(
    ranking: Ranking, options: Options, errors: Floats, draws: int, severity: OnLines
) -> Iterator[Ranks]:
    """A line's score depends on its own values alone, so several draws are scored as one long worksheet."""
    method, pooled = ranking.method, ranking.pooled.only(ranking.ranks > 0)
    (lines, factors), (lowest, highest), stacked = pooled.values.shape, pooled.bounds.T, pooled
    for rows in _draws(severity.row_values(pooled.values).T, errors.T, lowest[:, None], highest[:, None], draws):
        cells = severity.highest(rows)
        if len(stacked.values) != len(cells) * lines:
            stacked = pooled.only(np.tile(np.arange(lines), len(cells)))
        drawn = replace(stacked, values=cells.swapaxes(0, 1).reshape(factors, -1).T)
        yield from method.ranks(pooled, method.scores(drawn, np.array([ranking.alpha]), options).reshape(-1, lines))


def _ranks_from_triangles(
    ranking: Ranking, options: Options, errors: Floats, draws: int, triangles: LevelTriangles, severity: OnLines
) -> Iterator[Ranks]:
    """Each vertex has its own mean and error, and a cell's three share a z. The links stay as the team drew them."""
    method, pooled = ranking.method, ranking.pooled.only(ranking.ranks > 0)
    means = severity.row_triangles(pooled.triangles).T
    lowest, highest = np.array([(np.min(scale, axis=0), np.max(scale, axis=0)) for scale in triangles]).T.swapaxes(0, 1)
    # An expert's own range can reach past the scale's triangles.
    floor, ceiling = np.minimum(lowest[..., None], means), np.maximum(highest[..., None], means)
    for cells in chain.from_iterable(_draws(means, errors.T, floor, ceiling, draws)):
        # The outer vertices never cross the middle one.
        cells[0], cells[2] = np.minimum(cells[0], cells[1]), np.maximum(cells[1], cells[2])
        drawn = replace(pooled, triangles=severity.of_worst(cells).T)
        yield method.ranks(drawn, method.scores(drawn, np.array([ranking.alpha]), options)[0])


def panel_confidence(
    ranking: Ranking,
    panel: Panel,
    options: Options,
    levels: Levels,
    k: int,
    draws: int = DRAWS,
    severity: OnLines = ON_LINES,
) -> Confidence:
    """`levels` are each factor's level values and triangles. An effect is drawn once, for all the lines that have it.

    Raises TooFew, or the method's own ValueError if there is a draw that it cannot rank.
    """
    rated = ranking.ranks > 0
    rows, severity = severity.rows(rated), severity.only(rated)
    seats = counting_seats(panel, rows)
    if reason := too_few_experts(len(seats)):
        raise TooFew(reason)

    def errors_of(ratings: Floats) -> Floats:
        """An agreed value is not drawn, though the ratings behind it still show how far the experts differ."""
        lengths = np.diff(ranking.pooled.bounds)[:, 0]
        errors = standard_errors(ratings[np.ix_(seats, rows)], panel.weights[seats], lengths)
        return np.where(np.isnan(panel.agreed[rows]), errors, 0)

    if ranking.method.by_cause:
        errors = np.stack([errors_of(rating_vertex(panel, *levels, vertex)) for vertex in range(3)], axis=-1)
        ranks = _ranks_from_triangles(ranking, options, errors, draws, levels[1], severity)
    else:
        ranks = _ranks_from_values(ranking, options, errors_of(panel.ratings), draws, severity)
    return summarise(ranks, rated, k, draws)
