"""What an export declares of itself, so that importing it takes no guess."""

import json
from collections.abc import Sequence

import numpy as np

from apps.exports.columns import has_whole_panel, shown_ranking
from apps.exports.table import Table
from apps.imports.reading.declaration import Declaration
from apps.imports.reading.results import CHALLENGED, SEVERE, Doubt, Factor
from apps.snapshots.snapshot import Node, Snapshot

_CELL_CHARACTERS = 32_767


def declare(content: Snapshot, tables: Sequence[Table], purpose: str) -> Declaration:
    """Of the scales, and of those tables' columns. The first table has the lines."""
    return Declaration(
        settings={"purpose": purpose, "scale": content.project.scale},
        factors=[Factor(factor.key, factor.name, factor.scale) for factor in content.factors],
        columns={table.name: [(column.heading, column.role) for column in table.columns] for table in tables},
    )


def declare_project(content: Snapshot, tables: Sequence[Table]) -> Declaration:
    declaration, settings = declare(content, tables, "export"), content.settings
    declaration.settings |= {name: str(getattr(settings, name)) for name in ("method", "alpha", "operator", "top_k")}
    system = json.dumps(settings.fuzzy_system, separators=(",", ":"))
    if settings.fuzzy_system and len(system) <= _CELL_CHARACTERS:
        declaration.settings["fuzzy_system"] = system
    if has_whole_panel(content):
        declaration.seats = {seat.name: seat.weight for seat in content.seats}
    declaration.links, declaration.doubts = _links(content), _doubts(content)
    return declaration


def _doubts(content: Snapshot) -> list[Doubt]:
    """A file does not say which ratings came after an agreed value, and may hold no seat's ratings at all."""
    (ranking, _), refs, factors = shown_ranking(content), content.lines.columns["ref"], content.factors
    doubts = [Doubt(CHALLENGED, refs[a.line], factors[a.factor].key, a.value) for a in content.agreed if a.challenged]
    severe = set(np.flatnonzero(ranking.severity_disputed).tolist())
    if has_whole_panel(content):
        # Where no severity is agreed, the seats' ratings show it.
        severe &= {agreed.line for agreed in content.agreed if agreed.factor == 0}
    values = ranking.pooled.values
    return doubts + [Doubt(SEVERE, refs[line], factors[0].key, float(values[line, 0])) for line in sorted(severe)]


def _links(content: Snapshot) -> list[tuple[str, ...]]:
    """Each end is named by the reference of a line that has it."""
    texts, refs = content.lines.columns, {}
    for line, ref in enumerate(texts["ref"] if content.links else ()):
        refs[Node("cause", texts["cause"][line])] = ref
        refs[Node("mode", texts["failure_mode"][line], texts["item"][line], texts["function"][line])] = ref
    return [
        (link.source.kind, refs[link.source], link.target.kind, refs[link.target], link.strength)
        for link in content.links
    ]
