"""The exact α at which two lines swap, and the range of α over which the top k holds."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.polynomial import polynomial

from apps.computation.engines.arrays import TIE, Bools, Floats, Ints, Ranks
from apps.computation.engines.sweep import ALPHAS
from apps.computation.engines.weights import maximal_entropy_weights, orness

_NOISE = 1e-12
_PAIRS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Limit:
    """An end of the range over which the top k holds, and the lines that cross just past it."""

    alpha: float
    entering: tuple[int, ...] = ()
    leaving: tuple[int, ...] = ()
    # At an end of 0 or 1, the lines that tie for a place in the top there and nowhere else in the range.
    tying: tuple[int, ...] = field(default=(), compare=False)


def _sign_changes(coefficients: Floats) -> Floats:
    """Where polynomials change sign inside (0, 1): (degree + 1, polynomials) -> (degree, polynomials), NaN for none.

    A polynomial is monotone between the sign changes of its derivative, so each such piece holds at most one.
    """
    count = coefficients.shape[1]
    if len(coefficients) == 1:
        return np.empty((0, count))
    turns = np.nan_to_num(_sign_changes(np.asarray(polynomial.polyder(coefficients), dtype=np.float64)), nan=1)
    knots = np.vstack([np.zeros(count), np.sort(turns, axis=0), np.ones(count)])
    values = polynomial.polyval(knots, coefficients, tensor=False)
    signs = np.sign(values) * (np.abs(values) > _NOISE)
    # A knot on the axis keeps the sign before it: touching the axis is not crossing it.
    for knot in range(1, len(signs)):
        signs[knot] = np.where(signs[knot] == 0, signs[knot - 1], signs[knot])
    piece, which = np.nonzero(signs[:-1] * signs[1:] < 0)
    low, high = knots[piece, which], knots[piece + 1, which]
    rising = coefficients[:, which] * signs[piece + 1, which]
    for _ in range(50 if len(which) else 0):
        middle = (low + high) / 2
        past = polynomial.polyval(middle, rising, tensor=False) > 0
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    roots = np.full((len(knots) - 1, count), np.nan)
    roots[piece, which] = (low + high) / 2
    return roots


def crossovers(gaps: Floats) -> tuple[Ints, Floats]:
    """Each swap's pair and α, in order of α, from the differences of pairs of lines' terms: (pairs, factors).

    With q = (1 − t)/t, weights ∝ (1, q, q², …) are ∝ (tⁿ, tⁿ⁻¹(1 − t), …), and t runs from 0 to 1 as α does.
    """
    powers = np.arange(gaps.shape[1])
    basis = np.array([polynomial.polyfromroots([0] * (powers[-1] - i) + [1] * i) * (-1) ** i for i in powers])
    mixed = np.flatnonzero((gaps > _NOISE).any(axis=1) & (gaps < -_NOISE).any(axis=1))
    parts = np.array_split(mixed, len(mixed) // _PAIRS_AT_ONCE + 1)
    roots = np.hstack([_sign_changes((gaps[part] @ basis).T) for part in parts])
    piece, pair = np.nonzero(~np.isnan(roots))
    t = roots[piece, pair][:, None]
    weights = t ** powers[::-1] * (1 - t) ** powers
    alphas = orness(weights / weights.sum(axis=1, keepdims=True))
    order = np.argsort(alphas, kind="stable")
    return mixed[pair[order]], alphas[order]


def swaps_among(terms: Floats) -> list[tuple[float, int, int]]:
    """Every swap among a few lines, as (α, the line that is ahead above it, the other): (lines, factors)."""
    first, second = np.triu_indices(len(terms), 1)
    gaps = terms[first] - terms[second]
    pairs, alphas = crossovers(gaps)
    # The sign at α = 1 is that of the first term that differs, and each swap on the way down reverses it.
    ahead = np.take_along_axis(gaps, (np.abs(gaps) > _NOISE).argmax(axis=1)[:, None], axis=1)[:, 0] > 0
    swaps = []
    for pair, alpha in zip(pairs[::-1], alphas[::-1].tolist(), strict=True):
        one, other = int(first[pair]), int(second[pair])
        swaps.append((alpha, one, other) if ahead[pair] else (alpha, other, one))
        ahead[pair] = not ahead[pair]
    return swaps[::-1]


def _top(scores: Floats, counts: Ints, k: int) -> Bools:
    """Which profiles have rank k or better, where each stands for `counts` lines."""
    lines = np.repeat(scores, counts)
    cut = np.partition(lines, -k)[-k] if len(lines) > k else lines.min()
    return scores >= cut - TIE * max(1, abs(cut))


def _limit(terms: Floats, counts: Ints, top: Bools, k: int, alpha: float, end: float) -> tuple[float, Bools]:
    """Going from `alpha` to `end`, where the top changes, and what it becomes."""
    if alpha == end:
        return end, top
    steps = np.array([alpha, *(ALPHAS[alpha < ALPHAS] if end > alpha else ALPHAS[alpha > ALPHAS][::-1])])
    weights = maximal_entropy_weights(terms.shape[1], steps)
    # Scores rise with α, so a line can reach the top within a step only if its higher end passes the top's lower.
    near, scores, stop = top.copy(), terms @ weights[0], alpha
    for step, step_weights in zip(steps[1:].tolist(), weights[1:], strict=True):
        before, scores, stop = scores, terms @ step_weights, step
        near |= np.maximum(before, scores) >= min(before[top].min(), scores[top].min()) - 1e-6
        if (scores[~top] > scores[top].min() + 1e-6).any():
            break
    # Where ties put more than k lines in the top, a swap inside it can push one out. With more than k profiles in
    # it, the tie is at this α alone and any step ends it.
    rivals = near if counts[top].sum() > k else near & ~top
    inside = terms[top] if top.sum() <= k else terms[:0]
    _, swaps = crossovers((inside[:, None] - terms[rivals]).reshape(-1, terms.shape[1]))
    swaps = np.unique(swaps.round(10))
    swaps = swaps[(swaps > min(alpha, stop) + TIE) & (swaps < max(alpha, stop) - TIE)]
    marks = np.array([alpha, *(swaps if end > alpha else swaps[::-1]), stop])
    probes = (marks[:-1] + marks[1:]) / 2
    if top.sum() > k:
        probes[0] = steps[1]
    near_terms, near_counts, near_top = terms[near], counts[near], top[near]
    for mark, probe in zip(marks.tolist(), maximal_entropy_weights(terms.shape[1], probes), strict=False):
        if (_top(near_terms @ probe, near_counts, k) != near_top).any():
            return mark, _top(terms @ probe, counts, k)
    return end, top


def _crossing(alpha: float, top: Bools, then: Bools) -> Limit:
    return Limit(alpha, tuple(np.flatnonzero(then & ~top).tolist()), tuple(np.flatnonzero(top & ~then).tolist()))


def exact_range(terms: Floats, alpha: float, k: int) -> tuple[Limit, Limit]:
    """The ends of the range around α in which the same lines have rank k or better: (lines, factors).

    A line that only draws level at a single α, as many do at α = 1, does not end the range. See `Limit.tying`.
    """
    # Lines with the same terms tie at every α, so they are one profile.
    _, first, profile, counts = np.unique(
        terms.round(11), axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    profiles, profile = terms[first], profile.ravel()
    top = _top(profiles @ maximal_entropy_weights(terms.shape[1], np.array([alpha]))[0], counts, k)

    def limit(end: float, deciding: int) -> Limit:
        """At α = 0 the last term decides alone, and at 1 the first."""
        at, then = _limit(profiles, counts, top, k, alpha, end)
        tying = _top(profiles[:, deciding], counts, k) & ~top & (at == end)
        return replace(_crossing(at, top[profile], then[profile]), tying=tuple(np.flatnonzero(tying[profile]).tolist()))

    return limit(0.0, -1), limit(1.0, 0)


def swept_range(ranks: Ranks, now: Ranks, alpha: float, k: int) -> tuple[Limit, Limit]:
    """As `exact_range`, to the nearest step of the sweep, for a method without terms: (101, lines), (lines,)."""
    top = now <= k

    def limit(steps: Ints) -> Limit:
        held = alpha
        for step in steps:
            if ((then := ranks[step] <= k) != top).any():
                return _crossing(held, top, then)
            held = float(ALPHAS[step])
        return Limit(held)

    return limit(np.flatnonzero(alpha > ALPHAS)[::-1]), limit(np.flatnonzero(alpha < ALPHAS))
