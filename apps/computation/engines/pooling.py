"""From each seat's ratings to the panel's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apps.computation.engines.arrays import Floats, Ints

# For each factor, its levels' values and their triangles.
LevelValues = Sequence[Sequence[float]]
LevelTriangles = Sequence[Sequence[Sequence[float]]]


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


def highest_severity(panel: Panel) -> Floats:
    """The highest counting rating of the first factor, or NaN where there is none or a value is agreed: (subjects,)."""
    highest = np.fmax.reduce(panel.ratings[panel.weights > 0, :, 0], initial=np.nan)
    return np.where(np.isnan(panel.agreed[:, 0]), highest, np.nan)


def _vertex(ratings: Floats, values: LevelValues, triangles: LevelTriangles, vertex: int) -> Floats:
    columns = [
        np.interp(ratings[..., factor], values[factor], [triangle[vertex] for triangle in triangles[factor]])
        for factor in range(ratings.shape[-1])
    ]
    return np.stack(columns, axis=-1)


def rating_vertex(panel: Panel, values: LevelValues, triangles: LevelTriangles, vertex: int) -> Floats:
    """One vertex of every rating's triangle, which is its range where it has one: (seats, subjects, factors)."""
    ranged = tuple(panel.ranged.T)
    ratings = _vertex(panel.ratings, values, triangles, vertex)
    ratings[ranged] = (panel.ends[:, 0], panel.ratings[ranged], panel.ends[:, 1])[vertex]
    return ratings


def pool_triangles(panel: Panel, values: LevelValues, triangles: LevelTriangles) -> Floats:
    """As `pool`, vertex by vertex, given each factor's level values and triangles: (subjects, factors, 3)."""
    vertices = [
        np.where(
            np.isnan(panel.agreed),
            weighted_mean(rating_vertex(panel, values, triangles, vertex), panel.weights),
            _vertex(panel.agreed, values, triangles, vertex),
        )
        for vertex in range(3)
    ]
    return np.stack(vertices, axis=-1)
