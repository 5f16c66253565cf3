"""Maximal-entropy ordered weights (O'Hagan 1988; Fullér and Majlender 2001)."""

from functools import lru_cache

import numpy as np

from apps.computation.engines.arrays import Floats


def maximal_entropy_weights(factors: int, alphas: Floats) -> Floats:
    """(alphas,) -> (alphas, factors), the weight of the largest value first."""
    if factors < 2:
        raise ValueError("Ordered weights need at least 2 factors.")
    if not np.all((alphas >= 0) & (alphas <= 1)):
        raise ValueError("α must be from 0 to 1.")
    return _weights(factors, tuple(alphas.tolist())).copy()


def orness(weights: Floats) -> Floats:
    """The α of each row of weights: (alphas, factors) -> (alphas,)."""
    return weights @ np.linspace(1, 0, weights.shape[-1])


def geometric_weights(factors: int, ratios: Floats) -> Floats:
    """Weights ∝ (1, q, q², …): (ratios,) -> (ratios, factors)."""
    powers = ratios[:, None] ** np.arange(factors)
    return powers / powers.sum(axis=1, keepdims=True)


@lru_cache(maxsize=256)
def _weights(factors: int, alphas: tuple[float, ...]) -> Floats:
    # The weights are a geometric sequence whose α falls as its ratio rises, so bisection cannot find the false
    # root of Fullér and Majlender's polynomial. Below α = 0.5 they are those of 1 − α, reversed.
    wanted = np.array(alphas)
    upper = np.maximum(wanted, 1 - wanted)
    low, high = np.zeros_like(upper), np.ones_like(upper)
    for _ in range(60):
        middle = (low + high) / 2
        too_steep = orness(geometric_weights(factors, middle)) > upper
        low, high = np.where(too_steep, middle, low), np.where(too_steep, high, middle)
    weights = geometric_weights(factors, np.where(upper == 0.5, 1.0, low))
    return np.where(wanted[:, None] < 0.5, weights[:, ::-1], weights)
