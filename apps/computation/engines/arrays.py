"""The array types, and the two rules that every method shares: how to round and how to rank."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Ranks = NDArray[np.int32]
Bools = NDArray[np.bool_]

TIE = 1e-9


def round_half_up(values: Floats) -> Floats:
    """7.5 is 8 and 2.5 is 3, also where a weighted mean lands a rounding error short of the half."""
    return np.floor(values + (0.5 + TIE))


def descending(values: Floats) -> Floats:
    return np.sort(values, axis=-1)[..., ::-1]


def rank(scores: Floats) -> Ranks:
    """1, 2, 2, 4 along the last axis, highest first. A score within 1e-9, relatively, of the next higher one ties."""
    lines = scores.shape[-1]
    ranks = np.empty(scores.shape, dtype=np.int32)
    if not ranks.size:
        return ranks
    places = np.arange(1, lines + 1, dtype=np.int32)
    # Row by row, each row stays in the processor's cache.
    for row, out in zip(scores.reshape(-1, lines), ranks.reshape(-1, lines), strict=True):
        order = np.argsort(row)[::-1]
        ordered = row[order]
        starts = places.copy()
        starts[1:] *= ordered[:-1] - ordered[1:] > TIE * np.abs(ordered[:-1])
        out[order] = np.maximum.accumulate(starts)
    return ranks
