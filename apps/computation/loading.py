"""From the database to the engines' arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from django.db.models.functions import Coalesce

from apps.computation.engines.arrays import Bools, Floats, Ints
from apps.computation.engines.effects import ON_LINES, OnEffects, OnLines
from apps.computation.engines.method import Pooled
from apps.computation.engines.pooling import Panel, highest_severity, pool, pool_triangles
from apps.computation.models import RankingSettings
from apps.core.database import consistent_read, in_batches
from apps.core.wording import wording
from apps.projects.builtin_scales import TERMS
from apps.projects.models import Factor, Project, Seat
from apps.projects.selectors import factors_of
from apps.ratings.arrays import fetch_numbers, positions, rating_arrays
from apps.ratings.challenges import Cell, Challenge, rated_since_agreed
from apps.ratings.models import Rating
from apps.ratings.subjects import EFFECT, effects_of_lines
from apps.worksheets.models import ModeEffect
from apps.worksheets.selectors import lines_of


@dataclass(frozen=True)
class Inputs:
    """One consistent state of a project's FMEA."""

    project: Project
    settings: RankingSettings
    factors: list[Factor]
    seats: list[Seat]  # those with a weight
    line_ids: Ints  # in worksheet order
    # The rows of `panel`: the lines, and then any effects that give them their severity.
    subject_ids: Ints
    panel: Panel
    severity: OnLines
    pooled: Pooled
    # (lines,): lines that state the same failure mode and effect, and are each given a severity, have the same number.
    same_effect: Ints
    # (rows, factors): where later ratings contradict an agreed value.
    challenged_rows: Bools

    @property
    def challenged(self) -> Bools:
        """(lines, factors). A line's severity is challenged if that of any of its effects is."""
        return np.asarray(self.severity.highest_known(self.challenged_rows.T.astype(float)).T > 0)

    @property
    def worst_effects(self) -> Ints:
        """(lines,): the id of the effect that gives each line its severity, or 0 where none does."""
        if not isinstance(self.severity, OnEffects):
            return np.zeros(len(self.line_ids), dtype=np.int64)
        ids = np.append(EFFECT.sign * self.subject_ids[len(self.line_ids) :], 0)[self.severity.worst]
        return np.where(np.isnan(self.pooled.values[:, 0]), 0, ids)


def counted_seats(project: Project) -> list[Seat]:
    return list(project.seats.filter(weight__gt=0))


def pooled_lines(project: Project, factors: Sequence[Factor], line_ids: Sequence[int]) -> Floats:
    """The pooled values of a few lines, from their ratings as they are now: (lines, factors)."""
    seats, effects = counted_seats(project), effects_of_lines(project, line_ids)
    subjects = [*line_ids, *{effect for some in effects.values() for effect in some}]
    parts = [np.empty((0, len(factors)))]
    for batch in in_batches(subjects):
        among = Rating.objects.filter(counts=True, subject_id__in=batch)
        parts.append(pool(Panel(*rating_arrays(seats, np.array(batch, dtype=np.int64), factors, among))))
    values = np.concatenate(parts)
    severity = dict(zip(subjects, values[:, 0], strict=True))
    for row, line in enumerate(line_ids if effects else ()):
        values[row, 0] = np.max([severity[effect] for effect in effects.get(line, ())] or np.nan)
    return values[: len(line_ids)]


def _after_agreement(later: dict[Cell, Challenge], subject_ids: Ints, factors: list[Factor]) -> tuple[Bools, Floats]:
    """`Inputs.challenged_rows`, and each row's highest rating of severity since that was agreed."""
    challenged, highest = np.zeros((len(subject_ids), len(factors)), dtype=bool), np.full(len(subject_ids), np.nan)
    column = {factor.pk: index for index, factor in enumerate(factors)}
    rows = positions(subject_ids, np.array([subject for subject, _ in later], dtype=np.int64))
    for row, ((_, factor), found) in zip(rows.tolist(), later.items(), strict=True):
        if row >= 0:
            challenged[row, column[factor]] = found.contradicts
            if column[factor] == 0:
                highest[row] = found.highest
    return challenged, highest


def _same_effect(project: Project) -> Ints:
    """For each line, the id of the first that words its failure mode and effect alike, in the same function."""
    first: dict[tuple[int, str, str], int] = {}
    rows = lines_of(project).values_list("id", "mode__function", "mode__name", "effect__name").iterator(5000)
    ids = (
        first.setdefault((function, wording(mode), wording(effect)), pk) if effect else pk
        for pk, function, mode, effect in rows
    )
    return np.fromiter(ids, dtype=np.int64)


def id_or_zero(field: str) -> Coalesce:
    """For `fetch_numbers`: a foreign key that may be empty."""
    return Coalesce(field, 0, output_field=Project._meta.pk)


def mode_effect_pairs(project: Project) -> Ints:
    """(pairs, 2): the ids of each mode and each effect that it holds. Empty where severity is rated on the line."""
    if not project.kind.severity_on_effect:
        return np.empty((0, 2), dtype=np.int64)
    return fetch_numbers(ModeEffect.objects.filter(mode__project=project), "mode", "effect").astype(np.int64)


def _held_effects(project: Project, mode_ids: Ints) -> Ints:
    """The `mode_effect_pairs` of those modes, one mode after another."""
    pairs = mode_effect_pairs(project)
    pairs = pairs[np.isin(pairs[:, 0], mode_ids)]
    return pairs[np.argsort(pairs[:, 0], kind="stable")]


def load(project_id: int) -> Inputs:
    with consistent_read():
        project = Project.objects.select_related("ranking_settings").get(pk=project_id)
        factors, seats = factors_of(project), counted_seats(project)
        lines = fetch_numbers(lines_of(project), "id", "mode", id_or_zero("cause"))
        line_ids, mode_ids, cause_ids = np.ascontiguousarray(lines.T, dtype=np.int64)
        same_effect = line_ids if project.kind.severity_on_effect else _same_effect(project)
        held = _held_effects(project, mode_ids)
        effect_ids, members = np.unique(held[:, 1], return_inverse=True)
        subject_ids = np.concatenate([line_ids, EFFECT.sign * effect_ids])
        panel = Panel(*rating_arrays(seats, subject_ids, factors))
        challenged, highest_since = _after_agreement(rated_since_agreed(project), subject_ids, factors)
        links = [(link.source, link.target, link.strength) for link in project.links.all()]

    causes, modes = np.where(cause_ids > 0, 2 * cause_ids, -2 * line_ids), 2 * mode_ids + 1
    ends = np.array([link[:2] for link in links], dtype=np.int64).reshape(-1, 2)
    strengths = {label: triangle for label, _, triangle, _ in TERMS}
    # A link rests while a cause or a mode at its ends is on no line.
    live = np.isin(ends, np.concatenate([causes, modes])).all(axis=1)
    scales, count = [factor.scale for factor in factors], len(line_ids)
    values, highest = pool(panel), np.fmax(highest_severity(panel), highest_since)
    triangles = pool_triangles(panel, [scale.values for scale in scales], [scale.triangles for scale in scales])
    pooled = Pooled(
        factors=tuple(factor.key for factor in factors),
        bounds=np.array([(scale.lowest, scale.highest) for scale in scales]),
        values=values[:count],
        triangles=triangles[:count],
        causes=causes,
        modes=modes,
        links=ends[live],
        link_triangles=np.array([strengths[link[2]] for link in links], dtype=float).reshape(-1, 3)[live],
        highest_severity=highest,
    )
    severity = ON_LINES
    if project.kind.severity_on_effect:
        with_effects, starts = np.unique(held[:, 0], return_index=True)
        severity = OnEffects(
            values[count:, 0], triangles[count:, 0], members, starts, positions(with_effects, mode_ids)
        )
        # A mode with an unrated effect has no severity yet, but is flagged if another of its effects is severe.
        (highest,) = severity.highest_known(np.fmax(highest, values[:, 0])[None])
        pooled = replace(severity.applied_to(pooled), highest_severity=highest)
    settings = project.ranking_settings
    return Inputs(
        project, settings, factors, seats, line_ids, subject_ids, panel, severity, pooled, same_effect, challenged
    )
