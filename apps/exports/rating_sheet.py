"""A blank sheet for an expert who works offline. It holds no rating and no result, so it is safe in a blind round."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import IO

from django.utils.translation import gettext as _

from apps.core.figures import exact
from apps.core.tables import column_letter
from apps.exports import effects, provenance
from apps.exports.columns import of_effects, of_lines, text_column
from apps.exports.declaring import declare
from apps.exports.sheets import scales_sheet
from apps.exports.spreadsheets import DECLARATION_SHEET
from apps.exports.table import Column, Table, Value
from apps.exports.workbook import workbook
from apps.imports.reading.results import Rating
from apps.imports.reading.roles import Role
from apps.imports.reading.values import read_rating
from apps.projects.kinds import DEFAULT_KIND
from apps.projects.kinds.columns import COLUMNS
from apps.projects.scales import Level, Scale
from apps.ratings.subjects import effect_subject
from apps.snapshots.snapshot import Snapshot

_LISTS_SHEET = "Lists"
# The special characteristic may be a verdict on the risk.
_LEFT_OUT = "characteristic"
# By these an import makes sure that a row is still the line that the expert rated.
_CHECKED = ("ref", "failure_mode", "cause")
_NOTE = (
    "Fill in the yellow cells: choose a level from the list, or type its value. The sheet “Scales” has the criteria. "
    "Leave blank what you cannot judge. Then import this file on the project's Import page, or send it to the "
    "facilitator."
)


def _choices(scale: Scale) -> list[Value]:
    """The levels in words, where an import reads those back rightly; then the bare values, which can be typed."""

    def reads_back(text: str, level: Level) -> bool:
        try:
            return read_rating(text, scale, by_place=False) == Rating(level.value)
        except ValueError:
            return False

    worded = [text for level in scale.levels if reads_back(text := f"{exact(level.value)} – {level.label}", level)]
    return [*worded, *scale.values]


def write_rating_sheet(file: IO[bytes], snapshot: Snapshot, *, seat: str, subject_ids: Collection[int]) -> None:
    """Of those lines and effects, or of all if there are none."""
    lists, kind = [_choices(factor.scale) for factor in snapshot.factors], snapshot.project.kind

    def entries(factors: range) -> Iterator[Column]:
        for index in factors:
            factor, letter = snapshot.factors[index], column_letter(index)
            heading, role = f"{factor.name} ({factor.key})", Role("rating", factor.key, seat)
            source = f"={_LISTS_SHEET}!${letter}$1:${letter}${len(lists[index])}"
            yield Column(heading, _blank, 19, role, "General", choices=source, entry=True)
        yield Column("Reason (optional)", _blank, 30, Role("comment", "", seat), entry=True)

    def is_wanted(subject_id: int) -> bool:
        return not subject_ids or subject_id in subject_ids

    shown = [name for name in COLUMNS if name in _CHECKED or (name != _LEFT_OUT and any(snapshot.lines.columns[name]))]
    lines = Table(
        "Ratings",
        "Rating sheet" if kind.key == DEFAULT_KIND else _("%(kind)s: rating sheet") % {"kind": kind.title},
        [
            *(text_column(snapshot, name, imported=name in _CHECKED) for name in shown),
            *entries(of_lines(snapshot).factors),
        ],
        [line for line, pk in enumerate(snapshot.lines.ids.tolist()) if is_wanted(pk)],
        header=provenance.filled_header(snapshot),
        facts=[("Seat", seat), ("Issued", provenance.moment(snapshot.captured_at))],
        note=_NOTE,
    )
    tables, rated = [lines], snapshot.rated_effects
    if rows := [row for row in effects.lines_by_effect(snapshot) if is_wanted(effect_subject(rated[row].id))]:
        columns = [*effects.naming_columns(snapshot), *entries(of_effects(snapshot).factors)]
        note = _("Rate severity once for each effect on the sheet “%(effects)s”, and the rest on “%(lines)s”.")
        lines = replace(lines, note=f"{note % {'effects': effects.SHEET, 'lines': lines.name}} {_NOTE}")
        tables = [lines, replace(lines, name=effects.SHEET, columns=columns, lines=rows)]
    with workbook(file, snapshot) as book:
        # The effects come first, as on the Rate screen.
        for table in (*reversed(tables), scales_sheet(snapshot)):
            book.add(table)
        book.add_hidden(_LISTS_SHEET, list(zip_longest(*lists)))
        book.add_hidden(DECLARATION_SHEET, declare(snapshot, tables, "rating sheet").to_rows())


def _blank(line: int) -> None:
    return None
