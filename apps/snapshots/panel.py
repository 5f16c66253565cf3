"""Reads what the panel has said of lines and effects, for `capture`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from django.db.models import Q

from apps.computation.engines.arrays import Floats, Ints
from apps.computation.engines.pooling import Panel, highest_severity, pool
from apps.computation.loading import Inputs
from apps.projects.models import Seat
from apps.ratings.arrays import rating_arrays
from apps.ratings.challenges import Cell, Challenge, rated_since_agreed
from apps.ratings.models import AgreedValue, Rating
from apps.ratings.subjects import effect_subject
from apps.snapshots import snapshot


@dataclass(frozen=True)
class Said:
    """The fields of a `Snapshot` with these names, and what its results need to know of the effects."""

    ratings: dict[int, snapshot.SeatRatings]
    agreed: list[snapshot.Agreed]
    effect_ratings: dict[int, snapshot.SeatRatings]
    effect_agreed: list[snapshot.Agreed]
    # By the id of each rated effect: its pooled severity, and the highest rating that no agreed value has settled.
    severities: dict[int, tuple[float, float]]

    def count(self, seat: int) -> int:
        """How many cells that seat has rated."""
        groups = filter(None, (self.ratings, self.effect_ratings))
        return sum(int(np.count_nonzero(~np.isnan(group[seat].values))) for group in groups)


def _indexes(inputs: Inputs, subject_ids: Ints) -> tuple[dict[int, int], dict[int, int]]:
    """Each subject's row and each factor's column, by id."""
    rows = {subject: row for row, subject in enumerate(subject_ids.tolist())}
    return rows, {factor.pk: index for index, factor in enumerate(inputs.factors)}


def _ratings(
    inputs: Inputs, seats: Sequence[Seat], subject_ids: Ints, counted: Panel
) -> dict[int, snapshot.SeatRatings]:
    """Every seat's ratings of those subjects, which are the first rows of `counted`, the panel of weighted seats."""
    row_at, factor_at = _indexes(inputs, subject_ids)
    panels = [(inputs.seats, counted)]
    if weightless := [seat for seat in seats if not seat.weight]:
        panels.append((weightless, Panel(*rating_arrays(weightless, subject_ids, inputs.factors))))
    values = {seat.pk: panel.ratings[at, : len(row_at)] for group, panel in panels for at, seat in enumerate(group)}
    ranges: dict[int, dict[tuple[int, int], tuple[float, float]]] = {pk: {} for pk in values}
    for group, panel in panels:
        for (at, row, factor), (low, high) in zip(panel.ranged.tolist(), panel.ends.tolist(), strict=True):
            if row < len(row_at):
                ranges[group[at].pk][row, factor] = low, high
    comments: dict[int, dict[tuple[int, int], str]] = {pk: {} for pk in values}
    skipped: dict[int, set[tuple[int, int]]] = {pk: set() for pk in values}
    remarks = Rating.objects.filter(Q(value=None) | ~Q(comment=""), factor__in=inputs.factors, counts=True)
    for pk, subject, factor, value, comment in remarks.values_list("seat", "subject_id", "factor", "value", "comment"):
        if subject in row_at:
            cell = row_at[subject], factor_at[factor]
            if comment:
                comments[pk][cell] = comment
            if value is None:
                skipped[pk].add(cell)
    return {
        index: snapshot.SeatRatings(values[seat.pk], ranges[seat.pk], comments[seat.pk], frozenset(skipped[seat.pk]))
        for index, seat in enumerate(seats)
    }


def _agreed(inputs: Inputs, subject_ids: Ints, later: Mapping[Cell, Challenge]) -> list[snapshot.Agreed]:
    row_at, factor_at = _indexes(inputs, subject_ids)
    challenged = {cell for cell, found in later.items() if found.contradicts}
    values = AgreedValue.objects.filter(factor__in=inputs.factors, counts=True)
    return [
        snapshot.Agreed(row_at[subject], factor_at[factor], value, reason, (subject, factor) in challenged)
        for subject, factor, value, reason in values.values_list("subject_id", "factor", "value", "reason")
        if subject in row_at
    ]


def _unsettled_highest(inputs: Inputs, subject_ids: Ints, panel: Panel, later: Mapping[Cell, Challenge]) -> Floats:
    cells = ((subject, inputs.factors[0].pk) for subject in subject_ids.tolist())
    return np.fmax(highest_severity(panel), [later[cell].highest if cell in later else np.nan for cell in cells])


def read_panel(inputs: Inputs, seats: Sequence[Seat], effect_ids: Sequence[int]) -> Said:
    """Takes all the seats and effects. `inputs` lacks the seats without weight, and the effects that no line has."""
    later = rated_since_agreed(inputs.project)
    ratings, agreed = _ratings(inputs, seats, inputs.line_ids, inputs.panel), _agreed(inputs, inputs.line_ids, later)
    if not inputs.project.kind.severity_on_effect:
        return Said(ratings, agreed, {}, [], {})
    subject_ids = np.fromiter(map(effect_subject, effect_ids), np.int64)
    of_effects = Rating.objects.filter(counts=True, subject_id__lt=0)
    panel = Panel(*rating_arrays(inputs.seats, subject_ids, inputs.factors, of_effects))
    pooled, highest = pool(panel)[:, 0].tolist(), _unsettled_highest(inputs, subject_ids, panel, later).tolist()
    severities = {pk: (pooled[row], highest[row]) for row, pk in enumerate(effect_ids) if not np.isnan(pooled[row])}
    effect_ratings = _ratings(inputs, seats, subject_ids, panel)
    return Said(ratings, agreed, effect_ratings, _agreed(inputs, subject_ids, later), severities)
