"""Builds a snapshot of a project's current state."""

from collections.abc import Sequence

import numpy as np
from django.db.models import Q
from django.utils import timezone

from apps.actions.selectors.records import action_records
from apps.actions.selectors.treatment import treatment
from apps.computation.engines.pooling import Panel
from apps.computation.loading import Inputs, load
from apps.core.database import consistent_read
from apps.projects.kinds.columns import COLUMNS
from apps.projects.models import Seat, Topic
from apps.ratings.arrays import rating_arrays
from apps.ratings.models import AgreedValue, Rating
from apps.snapshots import snapshot
from apps.snapshots.computing import compute, revised_figures
from apps.worksheets.columns import cells_of
from apps.worksheets.selectors import worksheet_texts


def _lines(inputs: Inputs) -> snapshot.Lines:
    columns: dict[str, list[str]] = {name: [] for name in COLUMNS}
    cells, known = cells_of(inputs.project), dict[str, str]()
    for texts in worksheet_texts(inputs.project):
        for name, column in columns.items():
            # Items, modes and controls repeat down a worksheet: keep one copy of each.
            column.append(known.setdefault(texts[name], texts[name]))
    extra = {line: cells[pk] for line, pk in enumerate(inputs.line_ids.tolist()) if pk in cells}
    return snapshot.Lines(inputs.line_ids, columns, extra)


def _links(inputs: Inputs, lines: snapshot.Lines) -> list[snapshot.Link]:
    """The links whose source and target both belong to a line of the worksheet."""
    links, texts = [(link.source, link.target, link.strength) for link in inputs.project.links.all()], lines.columns
    ends, nodes = [end for link in links for end in link[:2]], {}
    for line in np.flatnonzero(np.isin(inputs.pooled.modes, ends)):
        mode = snapshot.Node("mode", texts["failure_mode"][line], texts["item"][line], texts["function"][line])
        nodes[int(inputs.pooled.modes[line])] = mode
    for line in np.flatnonzero(np.isin(inputs.pooled.causes, ends)):
        nodes[int(inputs.pooled.causes[line])] = snapshot.Node("cause", texts["cause"][line])
    return [snapshot.Link(nodes[a], nodes[b], strength) for a, b, strength in links if a in nodes and b in nodes]


def _ratings(inputs: Inputs, seats: Sequence[Seat], line_at: dict[int, int]) -> dict[int, snapshot.SeatRatings]:
    seat_at = {seat.pk: index for index, seat in enumerate(seats)}
    factor_at = {factor.pk: index for index, factor in enumerate(inputs.factors)}
    panels = [(inputs.seats, inputs.panel)]
    if weightless := [seat for seat in seats if not seat.weight]:
        panels.append((weightless, Panel(*rating_arrays(weightless, inputs.line_ids, inputs.factors))))
    values = {seat.pk: panel.ratings[row] for group, panel in panels for row, seat in enumerate(group)}
    ranges: dict[int, dict[tuple[int, int], tuple[float, float]]] = {pk: {} for pk in seat_at}
    for group, panel in panels:
        for (row, line, factor), (low, high) in zip(panel.ranged.tolist(), panel.ends.tolist(), strict=True):
            ranges[group[row].pk][line, factor] = low, high
    comments: dict[int, dict[tuple[int, int], str]] = {pk: {} for pk in seat_at}
    skipped: dict[int, set[tuple[int, int]]] = {pk: set() for pk in seat_at}
    remarks = Rating.objects.filter(Q(value=None) | ~Q(comment=""), factor__in=inputs.factors, counts=True)
    for pk, subject, factor, value, comment in remarks.values_list("seat", "subject_id", "factor", "value", "comment"):
        if subject in line_at:
            cell = line_at[subject], factor_at[factor]
            if comment:
                comments[pk][cell] = comment
            if value is None:
                skipped[pk].add(cell)
    return {
        index: snapshot.SeatRatings(values[pk], ranges[pk], comments[pk], frozenset(skipped[pk]))
        for pk, index in seat_at.items()
    }


def _agreed(inputs: Inputs, line_at: dict[int, int]) -> list[snapshot.Agreed]:
    factor_at = {factor.pk: index for index, factor in enumerate(inputs.factors)}
    rows = AgreedValue.objects.filter(factor__in=inputs.factors, counts=True)
    cells = [
        (line_at[subject], factor_at[factor], value, reason)
        for subject, factor, value, reason in rows.values_list("subject_id", "factor", "value", "reason")
        if subject in line_at
    ]
    return [snapshot.Agreed(*cell, challenged=bool(inputs.challenged[cell[:2]])) for cell in cells]


def capture(project_id: int, *, analyses: bool = True) -> snapshot.Snapshot:
    """Reads the whole project and computes results from that same state. Pass it to `visible_to` for display.

    `analyses` adds the other methods and the confidence figures, which take most of the running time.
    To read a consistent state, call this outside a transaction or while holding the project's lock.
    """
    with consistent_read():
        inputs, now = load(project_id), timezone.now()
        project, settings, seats = inputs.project, inputs.settings, list(inputs.project.seats.all())
        line_at = {pk: line for line, pk in enumerate(inputs.line_ids.tolist())}
        lines = _lines(inputs)
        links, ratings, agreed = _links(inputs, lines), _ratings(inputs, seats, line_at), _agreed(inputs, line_at)
        rounds = project.rounds.filter(topic=Topic.FMEA)
        held = [
            snapshot.Round(*row) for row in rounds.values_list("number", "blind", "reason", "opened_at", "closed_at")
        ]
        actions, treated = action_records(project), treatment(project, inputs.line_ids, inputs.pooled).treated
    actions["revised"] = [found | revised_figures(inputs, found["after"]) for found in actions["revised"]]
    return snapshot.Snapshot(
        captured_at=now,
        project=snapshot.ProjectFacts(
            project.pk, project.name, project.description, project.scale, project.anonymous, project.revision
        ),
        factors=[snapshot.Factor(factor.key, factor.name, factor.scale) for factor in inputs.factors],
        seats=[
            snapshot.Seat(seat.pk, seat.name, seat.weight, int(np.count_nonzero(~np.isnan(ratings[index].values))))
            for index, seat in enumerate(seats)
        ],
        settings=snapshot.Settings(
            settings.method, settings.alpha, settings.operator, settings.top_k, settings.fuzzy_system
        ),
        rounds=held,
        lines=lines,
        links=links,
        ratings=ratings,
        agreed=agreed,
        actions=actions,
        untreated=inputs.line_ids[~treated],
        results=compute(inputs, [seat.pk for seat in seats], analyses=analyses),
    )
