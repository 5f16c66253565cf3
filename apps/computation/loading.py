"""From the database to the engines' arrays."""

from dataclasses import dataclass

import numpy as np
from django.db.models import F
from django.db.models.functions import Coalesce

from apps.computation.engines.arrays import Ints
from apps.computation.engines.method import Pooled
from apps.computation.engines.pooling import Panel, pool, pool_triangles
from apps.computation.models import RankingSettings
from apps.core.database import consistent_read
from apps.projects.builtin_scales import TERMS
from apps.projects.models import Factor, Project, Seat
from apps.projects.selectors import factors_of
from apps.ratings.arrays import fetch_numbers, rating_arrays
from apps.worksheets.selectors import lines_of


@dataclass(frozen=True)
class Inputs:
    """One consistent state of a project's FMEA."""

    project: Project
    settings: RankingSettings
    factors: list[Factor]
    seats: list[Seat]  # those with a weight
    line_ids: Ints  # in worksheet order
    panel: Panel
    pooled: Pooled


def counted_seats(project: Project) -> list[Seat]:
    return list(project.seats.filter(weight__gt=0))


def load(project_id: int) -> Inputs:
    with consistent_read():
        project = Project.objects.select_related("ranking_settings").get(pk=project_id)
        factors, seats = factors_of(project), counted_seats(project)
        lines = fetch_numbers(lines_of(project), "id", "mode", Coalesce(F("cause"), 0, output_field=Project._meta.pk))
        line_ids, mode_ids, cause_ids = np.ascontiguousarray(lines.T, dtype=np.int64)
        panel = Panel(*rating_arrays(seats, line_ids, factors))
        links = list(project.links.values_list("source", "target", "strength"))

    causes, modes = np.where(cause_ids > 0, 2 * cause_ids, -2 * line_ids), 2 * mode_ids + 1
    ends = np.array([link[:2] for link in links], dtype=np.int64).reshape(-1, 2)
    strengths = {label: triangle for label, _, triangle, _ in TERMS}
    # A link rests while a cause or a mode at its ends is on no line.
    live = np.isin(ends, np.concatenate([causes, modes])).all(axis=1)
    scales = [factor.scale for factor in factors]
    pooled = Pooled(
        factors=tuple(factor.key for factor in factors),
        bounds=np.array([(scale.lowest, scale.highest) for scale in scales]),
        values=pool(panel),
        triangles=pool_triangles(panel, [scale.values for scale in scales], [scale.triangles for scale in scales]),
        causes=causes,
        modes=modes,
        links=ends[live],
        link_triangles=np.array([strengths[link[2]] for link in links], dtype=float).reshape(-1, 3)[live],
    )
    return Inputs(project, project.ranking_settings, factors, seats, line_ids, panel, pooled)
