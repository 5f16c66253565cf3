"""The columns that several tables share: a line's texts, the panel's values and figures, and what one seat said."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from django.core.exceptions import ValidationError

from apps.exports.table import Cell, Column, Marked
from apps.imports.reading.roles import IGNORE, Role, join_path
from apps.projects.kinds.columns import COLUMNS
from apps.snapshots.results import PRIORITIES, FrozenRanking, Results
from apps.snapshots.snapshot import Agreed, Factor, SeatRatings, Snapshot
from apps.worksheets.models import SEPARATOR

_TONES = {"H": "danger", "M": "warning"}


class Rated(NamedTuple):
    """What the panel has said of the lines, or of the effects."""

    # The indexes of the factors that those are rated on.
    factors: range
    ratings: Mapping[int, SeatRatings]
    agreed: Sequence[Agreed]


def of_lines(snapshot: Snapshot) -> Rated:
    first = 1 if snapshot.project.kind.severity_on_effect else 0
    return Rated(range(first, len(snapshot.factors)), snapshot.ratings, snapshot.agreed)


def of_effects(snapshot: Snapshot) -> Rated:
    return Rated(range(1), snapshot.effect_ratings, snapshot.effect_agreed)


def results_of(snapshot: Snapshot) -> Results:
    if snapshot.results is None:
        raise TypeError("This snapshot is narrowed to a blind round, and has no results to export.")
    return snapshot.results


def shown_ranking(snapshot: Snapshot) -> tuple[FrozenRanking, str]:
    """By the project's method; where that cannot rank the lines, by RPN, with a sentence that says so."""
    try:
        return results_of(snapshot).ranking(), ""
    except ValidationError as obstacle:
        why = " ".join(obstacle.messages)
        return results_of(snapshot).ranking("rpn"), f"Ranked by RPN, since the project's method does not fit: {why}"


def text_column(snapshot: Snapshot, name: str, heading: str = "", *, imported: bool = True) -> Column:
    """`heading` is the layout's, and gives way to the kind's own."""
    texts = snapshot.lines.columns[name]
    if name == "item":
        paths = {path: join_path(path.split(SEPARATOR)) for path in set(texts)}
        texts = [paths[path] for path in texts]
    role = Role(COLUMNS[name].role) if imported else IGNORE
    heading = str(snapshot.project.kind.own_headings.get(name) or heading or COLUMNS[name].heading)
    return Column(heading, texts.__getitem__, COLUMNS[name].width, role)


def naming_columns(snapshot: Snapshot) -> list[Column]:
    """What tells a line on a sheet other than the form. An import goes by the reference alone."""
    widths = {"ref": 12, "item": 22, "failure_mode": 34, "cause": 34}
    return [replace(text_column(snapshot, name, imported=name == "ref"), width=widths[name]) for name in widths]


def imported_if(imported: bool, columns: list[Column]) -> list[Column]:
    return columns if imported else [replace(column, role=IGNORE) for column in columns]


def kept_columns(snapshot: Snapshot) -> list[Column]:
    extra = snapshot.lines.extra

    def column(heading: str) -> Column:
        def cell(line: int) -> str:
            return "\n".join(text for name, text in extra.get(line, ()) if name == heading)

        return Column(heading, cell, 18, Role("keep", heading))

    shown = [column(heading) for heading in dict.fromkeys(name for kept in extra.values() for name, _ in kept)]
    # Programs may look for these by heading. An import ignores them, or it would clear their text in the project.
    return shown + [replace(column(heading), role=IGNORE) for heading in snapshot.emptied_columns]


def factor_heading(factor: Factor) -> str:
    return factor.key if factor.key in ("S", "O", "D") else factor.name


def rating_style(factor: Factor) -> str:
    """Forms show whole numbers, whose product is the RPN. The cell itself holds the unrounded value."""
    return "0" if all(float(value).is_integer() for value in factor.scale.values) else "0.0#"


def pooled_column(snapshot: Snapshot, index: int, kind: str = "ignore", style: str = "") -> Column:
    results, factor = results_of(snapshot), snapshot.factors[index]
    # A weighted mean of ratings at an end of the scale can land a rounding error beyond it.
    values = np.clip(results.pooled.values[:, index], factor.scale.lowest, factor.scale.highest)

    def cell(line: int) -> Cell:
        if (value := float(values[line])) != value:
            return None
        return Marked(value, "danger") if index == 0 and results.severe[line] else value

    heading, role = factor_heading(factor), IGNORE if kind == "ignore" else Role(kind, factor.key)
    return Column(heading, cell, 6 if style else 4.5, role, style or rating_style(factor))


def marked_priority(letter: str) -> Cell:
    return Marked(letter, _TONES[letter]) if letter in _TONES else letter


def has_priorities(snapshot: Snapshot) -> bool:
    return snapshot.project.kind.action_priority and results_of(snapshot).pooled.one_to_ten


def priority_column(snapshot: Snapshot) -> Column:
    priorities = results_of(snapshot).priorities
    cells = [*map(marked_priority, PRIORITIES), None]
    return Column("AP", lambda line: cells[priorities[line]], 4.5, style="centred")


def rpn_column(snapshot: Snapshot) -> Column:
    rpn = results_of(snapshot).rpn
    rated = results_of(snapshot).pooled.rated
    return Column("RPN", lambda line: float(rpn[line]) if rated[line] else None, 2 * len(snapshot.factors), style="0")


def rank_column(ranking: FrozenRanking) -> Column:
    unrated = Marked("Unrated", "warning")
    return Column("Rank", lambda line: int(ranking.ranks[line]) or unrated, 7.5, style="0")


def score_column(ranking: FrozenRanking) -> Column:
    style = f"0.{'0' * ranking.method.places}".rstrip(".")
    return Column("Score", lambda line: float(ranking.scores[line]) if ranking.ranks[line] else None, 9, style=style)


def seat_columns(snapshot: Snapshot, rated: Rated, seat: int, suffix: str = "") -> list[Column]:
    """Its ratings, and its reasons for each factor on which it gave any."""
    said, name = rated.ratings[seat], snapshot.seats[seat].name

    def rating(index: int, factor: Factor) -> Column:
        def cell(line: int) -> Cell:
            if (value := float(said.values[line, index])) != value:
                return None
            if ends := said.ranges.get((line, index)):
                return f"({ends[0]:.15g}, {value:.15g}, {ends[1]:.15g})"
            return value

        width = 11 if said.ranges else 6
        return Column(factor_heading(factor) + suffix, cell, width, Role("rating", factor.key, name), "General")

    ratings = [rating(index, snapshot.factors[index]) for index in rated.factors]
    return ratings + _reason_columns(snapshot.factors, said.comments, name, suffix)


def agreed_columns(snapshot: Snapshot, rated: Rated, suffix: str = "") -> list[Column]:
    values = {(found.row, found.factor): found.value for found in rated.agreed}
    reasons = {(found.row, found.factor): found.reason for found in rated.agreed}

    def column(index: int, factor: Factor) -> Column:
        heading, role = factor_heading(factor) + suffix, Role("agreed", factor.key)
        return Column(heading, lambda line: values.get((line, index)), 6, role, "General")

    columns = [column(index, snapshot.factors[index]) for index in rated.factors]
    return columns + _reason_columns(snapshot.factors, reasons, "", suffix)


def _reason_columns(factors: Sequence[Factor], reasons: dict[Any, str], seat: str, suffix: str) -> list[Column]:
    def column(index: int) -> Column:
        heading, role = (
            f"Reason for {factor_heading(factors[index])}{suffix}",
            Role("comment", factors[index].key, seat),
        )
        return Column(heading, lambda line: reasons.get((line, index)), 34, role)

    return [column(index) for index in sorted({index for _, index in reasons})]


def has_whole_panel(snapshot: Snapshot) -> bool:
    """Whether the reader may have every seat's ratings, from which an import can pool the values again."""
    return len(snapshot.ratings) == len(snapshot.seats)


def panel_role(snapshot: Snapshot) -> str:
    """Of the panel's values. Without the seats' own ratings, they are all that an import has to go by."""
    return "pooled" if has_whole_panel(snapshot) else "rating"
