"""Builds a snapshot of a project's current state."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.utils import timezone

from apps.actions.selectors.records import action_records
from apps.actions.selectors.treatment import treatment
from apps.computation.engines.arrays import Ints
from apps.computation.engines.pooling import Panel, pool
from apps.computation.loading import Inputs, load
from apps.core.database import consistent_read
from apps.projects.header import header_texts
from apps.projects.kinds.columns import COLUMNS
from apps.projects.models import Project, Seat, Topic
from apps.ratings.arrays import fetch_numbers, rating_arrays
from apps.ratings.challenges import rated_since_agreed
from apps.ratings.models import AgreedValue, Rating
from apps.ratings.subjects import effect_subject
from apps.snapshots import snapshot, structure
from apps.snapshots.computing import compute, revised_figures
from apps.worksheets import models
from apps.worksheets.columns import cells_of
from apps.worksheets.selectors import lines_of, worksheet_texts
from apps.worksheets.structure.selectors import parts_of

# Returns the first copy that it was given of a text. Items, modes and controls repeat down a worksheet.
OneCopy = Callable[[str], str]


def _one_copy() -> OneCopy:
    known: dict[str, str] = {}
    return lambda text: known.setdefault(text, text)


def _structure(project: Project, one_copy: OneCopy) -> structure.Structure:
    def rows(model: type[models.Part], *more: str) -> Iterator[tuple[Any, ...]]:
        for pk, name, *values in parts_of(project, model).values_list("id", "name", *more).iterator(5000):
            yield pk, one_copy(name), *values

    def parts(model: type[models.Part], frozen: type) -> dict[int, Any]:
        """For a dataclass whose fields are all the model's, beginning with `id` and `name`."""
        return {row[0]: frozen(*row) for row in rows(model, *(field.name for field in fields(frozen)[2:]))}

    held = defaultdict(list)
    for mode, effect in models.ModeEffect.objects.filter(mode__project=project).values_list("mode", "effect"):
        held[mode].append(effect)
    return structure.Structure(
        elements=parts(models.Element, structure.Element),
        functions=parts(models.Function, structure.Function),
        modes={
            pk: structure.Mode(pk, name, function, tuple(held.get(pk, ())))
            for pk, name, function in rows(models.FailureMode, "function")
        },
        effects=parts(models.Effect, structure.Effect),
        causes=parts(models.Cause, structure.Cause),
    )


def _lines(inputs: Inputs, one_copy: OneCopy) -> snapshot.Lines:
    columns: dict[str, list[str]] = {name: [] for name in COLUMNS}
    for texts in worksheet_texts(inputs.project):
        for name, column in columns.items():
            column.append(one_copy(texts[name]))
    cells = cells_of(inputs.project)
    extra = {line: cells[pk] for line, pk in enumerate(inputs.line_ids.tolist()) if pk in cells}
    optional = (Coalesce(name, 0, output_field=Project._meta.pk) for name in ("cause", "effect"))
    modes, causes, effects = fetch_numbers(lines_of(inputs.project), "mode", *optional).T.astype(np.int64)
    return snapshot.Lines(inputs.line_ids, columns, extra, modes, causes, effects)


def _links(inputs: Inputs, lines: snapshot.Lines) -> list[snapshot.Link]:
    """The links whose source and target both belong to a line of the worksheet."""
    links, texts = [(link.source, link.target, link.strength) for link in inputs.project.links.all()], lines.columns
    ends, nodes = [end for link in links for end in link[:2]], {}
    for line in np.flatnonzero(np.isin(inputs.pooled.modes, ends)):
        name, item, function = (texts[key][line] for key in ("failure_mode", "item", "function"))
        nodes[int(inputs.pooled.modes[line])] = snapshot.Node("mode", name, item, function, int(lines.mode_ids[line]))
    for line in np.flatnonzero(np.isin(inputs.pooled.causes, ends)):
        cause = snapshot.Node("cause", texts["cause"][line], id=int(lines.cause_ids[line]))
        nodes[int(inputs.pooled.causes[line])] = cause
    return [snapshot.Link(nodes[a], nodes[b], strength) for a, b, strength in links if a in nodes and b in nodes]


def _rows(subject_ids: Ints) -> dict[int, int]:
    return {subject: row for row, subject in enumerate(subject_ids.tolist())}


def _ratings(
    inputs: Inputs, seats: Sequence[Seat], subject_ids: Ints, counted: Panel
) -> dict[int, snapshot.SeatRatings]:
    """Every seat's ratings of those subjects, which are the first rows of `counted`, the panel of weighted seats."""
    row_at, factor_at = _rows(subject_ids), {factor.pk: index for index, factor in enumerate(inputs.factors)}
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


def _agreed(inputs: Inputs, *groups: Ints) -> list[list[snapshot.Agreed]]:
    """The agreed values of each group of subjects."""
    factor_at = {factor.pk: index for index, factor in enumerate(inputs.factors)}
    values = AgreedValue.objects.filter(factor__in=inputs.factors, counts=True)
    agreed = list(values.values_list("subject_id", "factor", "value", "reason"))
    challenged = {cell for cell, later in rated_since_agreed(inputs.project).items() if later.contradicts}
    return [
        [
            snapshot.Agreed(row_at[subject], factor_at[factor], value, reason, (subject, factor) in challenged)
            for subject, factor, value, reason in agreed
            if subject in row_at
        ]
        for row_at in map(_rows, groups)
    ]


def _effects(
    inputs: Inputs, seats: Sequence[Seat], subject_ids: Ints
) -> tuple[dict[int, snapshot.SeatRatings], dict[int, float]]:
    """The ratings and the severities of those effects. `inputs` would lack the ones that no line has at present."""
    if not inputs.project.kind.severity_on_effect:
        return {}, {}
    among = Rating.objects.filter(counts=True, subject_id__lt=0)
    panel = Panel(*rating_arrays(inputs.seats, subject_ids, inputs.factors, among))
    severities = zip(np.abs(subject_ids).tolist(), pool(panel)[:, 0].tolist(), strict=True)
    return _ratings(inputs, seats, subject_ids, panel), {pk: value for pk, value in severities if not np.isnan(value)}


def _count(*ratings: snapshot.SeatRatings | None) -> int:
    return sum(int(np.count_nonzero(~np.isnan(said.values))) for said in ratings if said)


def capture(project_id: int, *, analyses: bool = True) -> snapshot.Snapshot:
    """Reads the whole project and computes results from that same state. Pass it to `visible_to` for display.

    `analyses` adds the other methods and the confidence figures, which take most of the running time.
    To read a consistent state, call this outside a transaction or while holding the project's lock.
    """
    with consistent_read():
        inputs, now = load(project_id), timezone.now()
        project, settings, seats = inputs.project, inputs.settings, list(inputs.project.seats.all())
        one_copy = _one_copy()
        parts, lines = _structure(project, one_copy), _lines(inputs, one_copy)
        columns = parts_of(project, models.Column).values_list("id", "name", "shown_blind")
        own_columns, links = [structure.OwnColumn(*row) for row in columns], _links(inputs, lines)
        effects = np.fromiter(map(effect_subject, parts.effects if project.kind.severity_on_effect else ()), np.int64)
        ratings = _ratings(inputs, seats, inputs.line_ids, inputs.panel)
        effect_ratings, effect_severities = _effects(inputs, seats, effects)
        agreed, effect_agreed = _agreed(inputs, inputs.line_ids, effects)
        rounds = project.rounds.filter(topic=Topic.FMEA)
        held = [
            snapshot.Round(*row) for row in rounds.values_list("number", "blind", "reason", "opened_at", "closed_at")
        ]
        actions, treated = action_records(project), treatment(project, inputs.line_ids, inputs.pooled).treated
    actions["revised"] = [found | revised_figures(inputs, found["after"]) for found in actions["revised"]]
    return snapshot.Snapshot(
        captured_at=now,
        project=snapshot.ProjectFacts(
            id=project.pk,
            name=project.name,
            description=project.description,
            scale=project.scale,
            anonymous=project.anonymous,
            revision=project.revision,
            kind_key=project.kind_key,
            header=header_texts(project.kind, project.header),
        ),
        factors=[snapshot.Factor(factor.key, factor.name, factor.scale) for factor in inputs.factors],
        seats=[
            snapshot.Seat(seat.pk, seat.name, seat.weight, _count(ratings[index], effect_ratings.get(index)))
            for index, seat in enumerate(seats)
        ],
        settings=snapshot.Settings(
            settings.method, settings.alpha, settings.operator, settings.top_k, settings.fuzzy_system
        ),
        rounds=held,
        structure=parts,
        own_columns=own_columns,
        lines=lines,
        links=links,
        ratings=ratings,
        agreed=agreed,
        effect_ratings=effect_ratings,
        effect_agreed=effect_agreed,
        actions=actions,
        untreated=inputs.line_ids[~treated],
        results=compute(inputs, [seat.pk for seat in seats], effect_severities, analyses=analyses),
    )
