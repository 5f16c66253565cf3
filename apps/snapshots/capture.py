"""Builds a snapshot of a project's current state."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import fields
from typing import Any

import numpy as np
from django.utils import timezone

from apps.actions.selectors.records import action_records
from apps.actions.selectors.treatment import treatment
from apps.computation.loading import Inputs, id_or_zero, load
from apps.core.database import consistent_read
from apps.projects.header import header_texts
from apps.projects.kinds.columns import COLUMNS
from apps.projects.models import Project, Topic
from apps.ratings.arrays import fetch_numbers
from apps.snapshots import snapshot, structure
from apps.snapshots.computing import compute, revised_figures
from apps.snapshots.panel import read_panel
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
    optional = map(id_or_zero, ("cause", "effect"))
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
        said = read_panel(inputs, seats, list(parts.effects))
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
        seats=[snapshot.Seat(seat.pk, seat.name, seat.weight, said.count(index)) for index, seat in enumerate(seats)],
        settings=snapshot.Settings(
            settings.method, settings.alpha, settings.operator, settings.top_k, settings.fuzzy_system
        ),
        rounds=held,
        structure=parts,
        own_columns=own_columns,
        lines=lines,
        links=links,
        ratings=said.ratings,
        agreed=said.agreed,
        effect_ratings=said.effect_ratings,
        effect_agreed=said.effect_agreed,
        actions=actions,
        untreated=inputs.line_ids[~treated],
        results=compute(inputs, [seat.pk for seat in seats], said.severities, analyses=analyses),
    )
