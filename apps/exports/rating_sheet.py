"""A blank sheet for an expert who works offline. It holds no rating and no result, so it is safe in a blind round."""

from collections.abc import Collection
from itertools import zip_longest
from typing import IO

from apps.core.figures import exact
from apps.core.tables import column_letter
from apps.exports import provenance
from apps.exports.columns import text_column
from apps.exports.declaring import declare
from apps.exports.sheets import scales_sheet
from apps.exports.spreadsheets import DECLARATION_SHEET
from apps.exports.table import Column, Table, Value
from apps.exports.workbook import workbook
from apps.imports.reading.results import Rating
from apps.imports.reading.roles import Role
from apps.imports.reading.values import read_rating
from apps.projects.scales import Level, Scale
from apps.snapshots.snapshot import Snapshot

_LISTS_SHEET = "Lists"
_CONTEXT = ("ref", "item", "function", "failure_mode", "effect", "cause", "prevention", "detection")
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


def write_rating_sheet(file: IO[bytes], snapshot: Snapshot, *, seat: str, line_ids: Collection[int]) -> None:
    lists = [_choices(factor.scale) for factor in snapshot.factors]
    shown = [name for name in _CONTEXT if name in _CHECKED or any(snapshot.lines.columns[name])]
    columns = [text_column(snapshot, name, imported=name in _CHECKED) for name in shown]
    for index, factor in enumerate(snapshot.factors):
        letter, role = column_letter(index), Role("rating", factor.key, seat)
        source = f"={_LISTS_SHEET}!${letter}$1:${letter}${len(lists[index])}"
        columns.append(Column(f"{factor.name} ({factor.key})", _blank, 19, role, "General", choices=source, entry=True))
    columns.append(Column("Reason (optional)", _blank, 30, Role("comment", "", seat), entry=True))
    table = Table(
        "Ratings",
        "Rating sheet",
        columns,
        [line for line, pk in enumerate(snapshot.lines.ids.tolist()) if pk in line_ids],
        facts=[("Seat", seat), ("Issued", provenance.moment(snapshot.captured_at))],
        note=_NOTE,
    )
    with workbook(file, snapshot) as book:
        book.add(table)
        book.add(scales_sheet(snapshot))
        book.add_hidden(_LISTS_SHEET, list(zip_longest(*lists)))
        book.add_hidden(DECLARATION_SHEET, declare(snapshot, [table], "rating sheet").to_rows())


def _blank(line: int) -> None:
    return None
