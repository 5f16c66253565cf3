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
    """Sorts the last axis, largest first. With so few factors, swapping whole columns beats sorting each row."""
    columns = np.array(np.moveaxis(values, -1, 0)[..., None], dtype=np.float64, order="C")
    for last in range(1, len(columns)):
        for place in range(last, 0, -1):
            larger = np.maximum(columns[place - 1], columns[place])
            np.minimum(columns[place - 1], columns[place], out=columns[place])
            columns[place - 1] = larger
    return np.moveaxis(columns[..., 0], 0, -1)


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
