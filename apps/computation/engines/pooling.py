"""From each seat's ratings to the panel's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apps.computation.engines.arrays import Floats, Ints


@dataclass(frozen=True)
class Panel:
    """What the seats said about some subjects. NaN is no rating."""

    ratings: Floats  # (seats, subjects, factors)
    weights: Floats  # (seats,)
    agreed: Floats  # (subjects, factors)
    # Few ratings have a range, so ranges are listed: where each stands in `ratings`, and its two ends.
    ranged: Ints  # (ranges, 3)
    ends: Floats  # (ranges, 2)


def weighted_mean(ratings: Floats, weights: Floats) -> Floats:
    """Over the seats that rated each cell: (seats, subjects, factors) -> (subjects, factors), NaN where none did."""
    total, weight = np.zeros(ratings.shape[1:]), np.zeros(ratings.shape[1:])
    for seat, seat_weight in zip(ratings, weights, strict=True):
        # Ratings are never negative, so this is the quick way to read NaN as 0.
        total += seat_weight * np.fmax(seat, 0)
        weight += seat_weight * (seat == seat)
    with np.errstate(invalid="ignore"):
        return total / weight


def pool(panel: Panel) -> Floats:
    """The agreed value, or else the weighted mean: (subjects, factors)."""
    return np.where(np.isnan(panel.agreed), weighted_mean(panel.ratings, panel.weights), panel.agreed)


def pool_triangles(
    panel: Panel, values: Sequence[Sequence[float]], triangles: Sequence[Sequence[Sequence[float]]]
) -> Floats:
    """As `pool`, vertex by vertex, given each factor's level values and triangles: (subjects, factors, 3)."""

    def vertex_of(ratings: Floats, vertex: int) -> Floats:
        columns = [
            np.interp(ratings[..., factor], values[factor], [triangle[vertex] for triangle in triangles[factor]])
            for factor in range(ratings.shape[-1])
        ]
        return np.stack(columns, axis=-1)

    ranged = tuple(panel.ranged.T)
    own = (panel.ends[:, 0], panel.ratings[ranged], panel.ends[:, 1])
    vertices = []
    for vertex in range(3):
        ratings = vertex_of(panel.ratings, vertex)
        ratings[ranged] = own[vertex]
        mean = weighted_mean(ratings, panel.weights)
        vertices.append(np.where(np.isnan(panel.agreed), mean, vertex_of(panel.agreed, vertex)))
    return np.stack(vertices, axis=-1)
