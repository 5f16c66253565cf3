"""How a block fails, given its parts.

Each function takes `fails` and `works`, both (blocks, parts, vertices). They sum to 1, but both are carried since
either may be too small to survive being subtracted from 1. Each returns the blocks' own pair, (blocks, vertices),
and the slopes of their failure against each part's, (blocks, parts, vertices).
"""

import numpy as np
from scipy.special import expit

from apps.computation.engines.arrays import Floats, Ints

Outcome = tuple[Floats, Floats, Floats]

# Stands for the log-odds of q = 1. e⁻⁸⁰⁰ underflows, so what is impossible comes out as exactly 0.
CERTAIN = 800.0


def series(fails: Floats, works: Floats) -> Outcome:
    """1 − Π(1 − q), summed as "this part is the first to fail", which subtracts nothing."""
    before, after = np.ones_like(works), np.ones_like(works)
    np.cumprod(works[:, :-1], axis=1, out=before[:, 1:])
    np.cumprod(works[:, :0:-1], axis=1, out=after[:, -2::-1])
    failure, success = (fails * before).sum(axis=1), before[:, -1] * works[:, -1]
    likely = failure > success
    return np.where(likely, 1 - success, failure), np.where(likely, success, 1 - failure), before * after


def parallel(fails: Floats, works: Floats) -> Outcome:
    """Πq: a series block with failing and working exchanged."""
    success, failure, slopes = series(works, fails)
    return failure, success, slopes


def k_of_n(fails: Floats, works: Floats, fatal: Ints) -> Outcome:
    """Fails when at least `fatal` parts do, which is n − k + 1: (blocks,).

    Counting failures part by part takes n × k steps, and a plain Fourier transform loses small tails to rounding.
    So all odds are first multiplied by the one factor eᵗ that makes `fatal` failures typical. The counts around it
    are then large enough to read from a few dozen frequencies, and the tilt is undone in logarithms.
    """
    with np.errstate(divide="ignore"):
        odds = np.clip(np.log(fails) - np.log(works), -CERTAIN, CERTAIN)
    count = fatal[:, None]
    tilt = _tilt(odds, count.astype(float) - 0.5)
    tilted = odds + tilt[:, None]
    near, others = _counts_near(expit(tilted), expit(-tilted), count)

    growth = np.logaddexp(0, tilted) - np.logaddexp(0, odds)
    scale = growth.sum(axis=1) - count * tilt
    slopes = np.exp((scale + tilt)[:, None] - growth) * others

    # Sum the smaller tail: from `fatal` upwards where the odds had to be raised, otherwise from below it downwards.
    raised, reach = tilt >= 0, len(near) // 2
    steps = np.arange(reach)[:, None, None]
    outwards = np.where(raised, near[:reach], near[:reach:-1]) * np.exp(-steps * np.abs(tilt))
    tail = np.exp(scale + np.minimum(tilt, 0)) * outwards.sum(axis=0)
    return np.where(raised, tail, 1 - tail), np.where(raised, 1 - tail, tail), slopes


def _tilt(odds: Floats, mean: Floats) -> Floats:
    """What to add to the log-odds so that about `mean` parts fail, by bisection: (blocks, vertices)."""
    parts = odds.shape[1]
    low, high = -odds.max(axis=1) - np.log(2 * parts), -odds.min(axis=1) + np.log(2 * parts)
    while (high - low).max() > 0.1 / np.sqrt(parts):
        middle = (low + high) / 2
        too_many = expit(odds + middle[:, None]).sum(axis=1) > mean
        low, high = np.where(too_many, low, middle), np.where(too_many, middle, high)
    return (low + high) / 2


def _counts_near(fails: Floats, works: Floats, count: Ints) -> tuple[Floats, Floats]:
    """For a `count` near the mean: P(count + j parts fail) at index j, which may be negative, (j, blocks, vertices);
    and for each part P(count − 1 of the others fail), (blocks, parts, vertices)."""
    deviation = np.sqrt((fails * works).sum(axis=1).max())
    reach = int(min(fails.shape[1], 10 * deviation + 20))
    # An odd number of points never includes −1, where a part's term could be zero.
    points = 2 * reach + 1
    spectrum, others = [], np.zeros_like(fails)
    for frequency in range(reach + 1):
        turn = np.exp(2j * np.pi * frequency / points)
        terms = works + fails * turn
        whole = terms.prod(axis=1) * np.exp(-2j * np.pi * (frequency * count % points) / points)
        spectrum.append(whole.conj())
        others += (2 if frequency else 1) * ((whole * turn)[:, None] / terms).real
        if np.abs(whole).max() < 1e-20:
            break
    return np.fft.irfft(spectrum, points, axis=0), others / points
