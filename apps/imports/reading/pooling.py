"""A reading as the engines' arrays."""

import numpy as np

from apps.computation.engines.method import Pooled
from apps.computation.engines.pooling import Panel, highest_severity, pool, pool_triangles
from apps.imports.reading.results import Reading
from apps.projects.builtin_scales import TERMS
from apps.projects.scales import Triangle


def panel_of(reading: Reading) -> Panel:
    seats = {name: place for place, name in enumerate(reading.seats)}
    factors = {factor.key: place for place, factor in enumerate(reading.factors)}
    ratings = np.full((len(seats), len(reading.records), len(factors)), np.nan)
    agreed = np.full(ratings.shape[1:], np.nan)
    ranged, ends = [], []
    for line, record in enumerate(reading.records):
        for (seat, key), rating in record.ratings.items():
            place = seats[seat], line, factors[key]
            ratings[place] = rating.value
            if rating.low is not None:
                ranged.append(place)
                ends.append((rating.low, rating.high))
        for (kind, key), value in record.values.items():
            if kind == "agreed":
                agreed[line, factors[key]] = value
    weights = np.array([1.0 if weight is None else weight for weight in reading.seats.values()])
    return Panel(
        ratings, weights, agreed, np.array(ranged, dtype=np.int64).reshape(-1, 3), np.array(ends).reshape(-1, 2)
    )


def _links(reading: Reading, nodes: dict[str, list[int]]) -> dict[tuple[int, int], Triangle]:
    """Those that an export declares. As in a project, a link rests while one of its ends is on no line."""
    if not reading.links:
        return {}
    refs, strengths = [record.ref for record in reading.records], {label: shape for label, _, shape, _ in TERMS}
    named = {(kind, ref): node for kind in nodes for ref, node in zip(refs, nodes[kind], strict=True) if node >= 0}
    return {
        (named[link[0], link[1]], named[link[2], link[3]]): strengths[link[4]]
        for link in reading.links
        if link[:2] in named and link[2:4] in named and link[4] in strengths
    }


def pooled_of(reading: Reading) -> Pooled:
    """A cause is known by its text, and a failure mode by its item and text."""
    panel, scales = panel_of(reading), [factor.scale for factor in reading.factors]
    cause_ids: dict[str, int] = {}
    mode_ids: dict[tuple, int] = {}
    causes, modes = [], []
    for line, record in enumerate(reading.records):
        cause = record.text("cause")
        causes.append(2 * cause_ids.setdefault(cause, len(cause_ids)) if cause else -2 * (line + 1))
        modes.append(2 * mode_ids.setdefault((record.item, record.text("failure_mode")), len(mode_ids)) + 1)
    links = _links(reading, {"cause": causes, "mode": modes})
    # An export says that a rating is severe, and not which it is. The top of the scale stands in for it.
    declared_severe = np.where([record.severe_by_one for record in reading.records], scales[0].highest, np.nan)
    return Pooled(
        factors=tuple(factor.key for factor in reading.factors),
        bounds=np.array([(scale.lowest, scale.highest) for scale in scales]),
        values=pool(panel),
        triangles=pool_triangles(panel, [scale.values for scale in scales], [scale.triangles for scale in scales]),
        causes=np.array(causes, dtype=np.int64),
        modes=np.array(modes, dtype=np.int64),
        links=np.array(list(links), dtype=np.int64).reshape(-1, 2),
        link_triangles=np.array(list(links.values()), dtype=float).reshape(-1, 3),
        highest_severity=np.fmax(highest_severity(panel), declared_severe),
    )
