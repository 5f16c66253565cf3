"""What an export declares of itself, so that importing it takes no guess."""

import json
from collections.abc import Sequence

import numpy as np

from apps.exports import effects
from apps.exports.columns import has_whole_panel, results_of, shown_ranking
from apps.exports.table import Table
from apps.imports.reading.declaration import Declaration
from apps.imports.reading.results import CHALLENGED, SEVERE, Doubt, Factor
from apps.projects.kinds import DEFAULT_KIND
from apps.snapshots.snapshot import Node, Snapshot

_CELL_CHARACTERS = 32_767


def declare(snapshot: Snapshot, tables: Sequence[Table], purpose: str) -> Declaration:
    """Of the scales, and of those tables' columns. The first table has the lines."""
    kind = {} if snapshot.project.kind_key == DEFAULT_KIND else {"kind": snapshot.project.kind_key}
    return Declaration(
        settings={"purpose": purpose, "scale": snapshot.project.scale, **kind},
        factors=[Factor(factor.key, factor.name, factor.scale) for factor in snapshot.factors],
        columns={table.name: [(column.heading, column.role) for column in table.columns] for table in tables},
    )


def declare_project(snapshot: Snapshot, tables: Sequence[Table]) -> Declaration:
    declaration, settings = declare(snapshot, tables, "export"), snapshot.settings
    declaration.settings |= {name: str(getattr(settings, name)) for name in ("method", "alpha", "operator", "top_k")}
    system = json.dumps(settings.fuzzy_system, separators=(",", ":"))
    if settings.fuzzy_system and len(system) <= _CELL_CHARACTERS:
        declaration.settings["fuzzy_system"] = system
    if has_whole_panel(snapshot):
        declaration.seats = {seat.name: seat.weight for seat in snapshot.seats}
    declaration.links, declaration.doubts = _links(snapshot), _doubts(snapshot)
    declaration.effect_doubts = effects.doubts(snapshot)
    if snapshot.project.kind.severity_on_effect:
        _declare_values(snapshot, declaration)
    return declaration


def _declare_values(snapshot: Snapshot, declaration: Declaration) -> None:
    keys, each_effect = [factor.key for factor in snapshot.factors], effects.severities_column(snapshot)
    values = results_of(snapshot).pooled.values.tolist()
    for line, ref in enumerate(snapshot.lines.columns["ref"]):
        declaration.exported[ref] = {k: value for k, value in zip(keys, values[line], strict=True) if value == value}
        declaration.each_effect[ref] = str(each_effect.cell(line))
    for effect in (snapshot.rated_effects[row] for row in effects.lines_by_effect(snapshot)):
        if (severity := snapshot.severity_of(effect)) is not None:
            declaration.effects_exported[effect.name] = {keys[0]: severity}


def _doubts(snapshot: Snapshot) -> list[Doubt]:
    """A file does not say which ratings came after an agreed value, and may hold no seat's ratings at all."""
    (ranking, _), refs, factors = shown_ranking(snapshot), snapshot.lines.columns["ref"], snapshot.factors
    doubts = [Doubt(CHALLENGED, refs[a.row], factors[a.factor].key, a.value) for a in snapshot.agreed if a.challenged]
    severe = set(np.flatnonzero(ranking.severity_disputed).tolist())
    if has_whole_panel(snapshot):
        # Where no severity is agreed, the seats' ratings show it.
        severe &= {agreed.row for agreed in snapshot.agreed if agreed.factor == 0}
    values = ranking.pooled.values
    return doubts + [Doubt(SEVERE, refs[line], factors[0].key, float(values[line, 0])) for line in sorted(severe)]


def _links(snapshot: Snapshot) -> list[tuple[str, ...]]:
    """Each end is named by the reference of a line that has it."""
    texts, refs = snapshot.lines.columns, {}
    for line, ref in enumerate(texts["ref"] if snapshot.links else ()):
        refs[Node("cause", texts["cause"][line])] = ref
        refs[Node("mode", texts["failure_mode"][line], texts["item"][line], texts["function"][line])] = ref
    return [
        (link.source.kind, refs[link.source], link.target.kind, refs[link.target], link.strength)
        for link in snapshot.links
    ]
