"""From the database to the engines' arrays."""

from dataclasses import dataclass

import numpy as np
from django.db.models import F
from django.db.models.functions import Coalesce

from apps.computation.engines.arrays import Bools, Floats, Ints
from apps.computation.engines.method import Pooled
from apps.computation.engines.pooling import Panel, highest_severity, pool, pool_triangles
from apps.computation.models import RankingSettings
from apps.core.database import consistent_read
from apps.core.wording import wording
from apps.projects.builtin_scales import TERMS
from apps.projects.models import Factor, Project, Seat
from apps.projects.selectors import factors_of
from apps.ratings.arrays import fetch_numbers, positions, rating_arrays
from apps.ratings.challenges import Cell, Challenge, rated_since_agreed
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
    # (lines,): lines that state the same failure mode and effect have the same number.
    same_effect: Ints
    # (lines, factors): where later ratings contradict an agreed value.
    challenged: Bools


def counted_seats(project: Project) -> list[Seat]:
    return list(project.seats.filter(weight__gt=0))


def _after_agreement(later: dict[Cell, Challenge], line_ids: Ints, factors: list[Factor]) -> tuple[Bools, Floats]:
    """`Inputs.challenged`, and each line's highest rating of severity since that was agreed."""
    challenged, highest = np.zeros((len(line_ids), len(factors)), dtype=bool), np.full(len(line_ids), np.nan)
    column = {factor.pk: index for index, factor in enumerate(factors)}
    lines = positions(line_ids, np.array([line for line, _ in later], dtype=np.int64))
    for line, ((_, factor), found) in zip(lines.tolist(), later.items(), strict=True):
        if line >= 0:
            challenged[line, column[factor]] = found.contradicts
            if column[factor] == 0:
                highest[line] = found.highest
    return challenged, highest


def _same_effect(project: Project) -> Ints:
    """For each line, the id of the first that words its failure mode and effect alike, in the same item."""
    first: dict[tuple[int, str, str], int] = {}
    rows = lines_of(project).values_list("id", "mode__item", "mode__name", "effect").iterator(5000)
    ids = (
        first.setdefault((item, wording(mode), wording(effect)), pk) if effect else pk
        for pk, item, mode, effect in rows
    )
    return np.fromiter(ids, dtype=np.int64)


def load(project_id: int) -> Inputs:
    with consistent_read():
        project = Project.objects.select_related("ranking_settings").get(pk=project_id)
        factors, seats = factors_of(project), counted_seats(project)
        cause = Coalesce(F("cause"), 0, output_field=Project._meta.pk)
        lines = fetch_numbers(lines_of(project), "id", "mode", cause)
        line_ids, mode_ids, cause_ids = np.ascontiguousarray(lines.T, dtype=np.int64)
        same_effect = _same_effect(project)
        panel = Panel(*rating_arrays(seats, line_ids, factors))
        challenged, highest_since = _after_agreement(rated_since_agreed(project), line_ids, factors)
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
        highest_severity=np.fmax(highest_severity(panel), highest_since),
    )
    return Inputs(project, project.ranking_settings, factors, seats, line_ids, panel, pooled, same_effect, challenged)
