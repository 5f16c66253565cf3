"""The sheets behind the form: the ranking, each seat's ratings, the agreed values and the scales."""

import re
from collections import defaultdict

import numpy as np
from django.utils.translation import gettext as _

from apps.core.figures import exact
from apps.exports import columns, effects, provenance
from apps.exports.table import Cell, Column, Marked, Table
from apps.snapshots.snapshot import Snapshot

_LONGEST_NAME = 31


def ranking_sheet(snapshot: Snapshot) -> Table:
    ranking, caution = columns.shown_ranking(snapshot)
    challenged = defaultdict(list)
    for agreed in snapshot.agreed:
        if agreed.challenged:
            challenged[agreed.row].append(snapshot.factors[agreed.factor].key)
    lines_with = effects.lines_by_effect(snapshot)
    for line in {
        line for agreed in snapshot.effect_agreed if agreed.challenged for line in lines_with.get(agreed.row, ())
    }:
        challenged[line].insert(0, snapshot.factors[0].key)

    def worst_effect(line: int) -> Cell:
        return effect.name if (effect := snapshot.worst_effect(line)) else None

    def flags(line: int) -> Cell:
        severe = "Severe by one rating" if ranking.severity_disputed[line] else "Severe"
        words = [severe] if ranking.severe[line] else []
        if line in challenged:
            words.append(f"Agreed {', '.join(challenged[line])} contradicted")
        if not ranking.ranks[line]:
            words.append(f"Lacks {', '.join(ranking.figures(line)['missing'])}")
        return Marked(". ".join(words), "danger" if ranking.severe[line] else "warning") if words else None

    return Table(
        "Ranking",
        "Ranking",
        [
            columns.rank_column(ranking),
            *columns.naming_columns(snapshot),
            *([Column(_("Worst effect"), worst_effect, 28)] if snapshot.project.kind.severity_on_effect else []),
            *(columns.pooled_column(snapshot, index, style="0.00") for index in range(len(snapshot.factors))),
            columns.score_column(ranking),
            columns.rpn_column(snapshot),
            *([columns.priority_column(snapshot)] if columns.has_priorities(snapshot) else []),
            Column("Flags", flags, 20),
        ],
        [*ranking.order.tolist(), *ranking.unrated.tolist()],
        facts=[("Ranked by", provenance.method_text(ranking))],
        note=f"{caution or ranking.method.explanation} RPN and AP come from rounded values. Unrated lines are last.",
    )


def seat_sheets(snapshot: Snapshot) -> list[Table]:
    """Of the seats that the reader may know and that have rated, each with the lines that it has rated.

    Their ratings of effects follow on one sheet. Every name starts with "Ratings", so that they are easy to delete.
    """
    naming, taken = columns.naming_columns(snapshot), set[str]()
    sheets = [
        Table(
            _sheet_name(snapshot.seats[seat].name, taken),
            f"Ratings of {snapshot.seats[seat].name}",
            naming + columns.seat_columns(snapshot, columns.of_lines(snapshot), seat),
            lines.tolist(),
            facts=[("Weight", exact(snapshot.seats[seat].weight))],
            note="Three numbers are a range: lowest, most likely, highest." if said.ranges else "",
        )
        for seat, said in snapshot.ratings.items()
        if len(lines := np.flatnonzero(~np.isnan(said.values).all(axis=1)))
    ]
    if ratings := effects.rating_columns(snapshot):
        name, rows = _sheet_name("of effects", taken), list(effects.lines_by_effect(snapshot))
        sheets.append(Table(name, _("Ratings of each effect"), effects.naming_columns(snapshot) + ratings, rows))
    return sheets


def _sheet_name(seat: str, taken: set[str]) -> str:
    """Excel forbids several signs, counts in UTF-16 and ignores case. The prefix keeps clear of our other sheets."""
    stem = " ".join(["Ratings", *re.findall(r"[^\W_\U00010000-\U0010ffff]+", seat)])
    name, turn = stem[:_LONGEST_NAME].strip(), 1
    while name.upper().casefold() in taken:
        turn += 1
        name = f"{stem[: _LONGEST_NAME - 6].strip()} ({turn})"
    taken.add(name.upper().casefold())
    return name


def agreed_sheet(snapshot: Snapshot) -> Table:
    return Table(
        "Agreed values",
        "Agreed values",
        columns.naming_columns(snapshot) + columns.agreed_columns(snapshot, columns.of_lines(snapshot)),
        sorted({found.row for found in snapshot.agreed}),
        note="Each of these takes the place of the panel's mean.",
    )


def scales_sheet(snapshot: Snapshot) -> Table:
    levels = [(factor, level) for factor in snapshot.factors for level in reversed(factor.scale.levels)]
    return Table(
        "Scales",
        "Scales",
        [
            Column("Factor", lambda row: f"{levels[row][0].name} ({levels[row][0].key})", 24),
            Column("Value", lambda row: levels[row][1].value, 8, style="General"),
            Column("Level", lambda row: levels[row][1].label, 26),
            Column("Criteria", lambda row: levels[row][1].criteria, 70),
        ],
        range(len(levels)),
        note="On every factor, a higher value is a higher risk.",
    )
