"""The whole FMEA as a workbook, or flat as CSV. Either imports again to the same project."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import IO

from apps.core.output import guard
from apps.exports import columns, effects, provenance, sheets
from apps.exports.declaring import declare_project
from apps.exports.layouts import form
from apps.exports.table import Cell, Table, plain
from apps.exports.workbook import workbook
from apps.snapshots.snapshot import Snapshot

DECLARATION_SHEET = "Riskpanel"
SEPARATORS = {"comma": ",", "semicolon": ";"}

# What a spreadsheet would change on opening, by taking it for a number or a date: "1.10", "007", "3-4", "1E5".
_NUMBER_LIKE = re.compile(r"(?!(?:0|[1-9]\d{0,10})$)[(.,]?\d[\d.,:/%eE+\- )]*")


def write_workbook(file: IO[bytes], snapshot: Snapshot, *, classic: bool) -> None:
    main = form(snapshot, classic=classic)
    ratings = sheets.seat_sheets(snapshot) + ([sheets.agreed_sheet(snapshot)] if snapshot.agreed else [])
    of_effects = [effects.effects_table(snapshot)] if snapshot.project.kind.severity_on_effect else []
    declared = [main, *of_effects, *(ratings if columns.has_whole_panel(snapshot) else [])]
    with workbook(file, snapshot) as book:
        for table in (main, sheets.ranking_sheet(snapshot), *of_effects, *ratings, sheets.scales_sheet(snapshot)):
            book.add(table)
        book.add_hidden(DECLARATION_SHEET, declare_project(snapshot, declared).to_rows())


def _flat_tables(snapshot: Snapshot) -> list[Table]:
    """The lines, and then any effects, each with the seats' ratings beside them."""
    main, (ranking, _) = form(snapshot, classic=True), columns.shown_ranking(snapshot)
    more = [
        columns.score_column(ranking),
        *([columns.priority_column(snapshot)] if columns.has_priorities(snapshot) else []),
    ]
    rated, whole_panel = columns.of_lines(snapshot), columns.has_whole_panel(snapshot)
    if whole_panel:
        for seat in (seat for seat in snapshot.ratings if snapshot.seats[seat].rated):
            more += columns.seat_columns(snapshot, rated, seat, f" ({snapshot.seats[seat].name})")
        more += columns.agreed_columns(snapshot, rated, " (agreed)") if snapshot.agreed else []
    tables = [replace(main, columns=[*main.columns, *more])]
    if snapshot.project.kind.severity_on_effect:
        table, ratings = effects.effects_table(snapshot), effects.rating_columns(snapshot) if whole_panel else []
        tables.append(replace(table, columns=[*table.columns, *ratings]))
    return tables


def write_csv(file: IO[bytes], snapshot: Snapshot, *, separator: str) -> None:
    """With semicolons go decimal commas, as in the countries where Excel expects them."""
    tables = _flat_tables(snapshot)
    declaration = declare_project(snapshot, tables)
    declaration.settings |= {label.lower(): text for label, text in provenance.facts(snapshot)}
    declaration.settings |= {f"header.{key}": text for key, text in snapshot.project.header.items() if text}

    def rows() -> Iterator[Sequence[Cell]]:
        for table in tables:
            if table is not tables[0]:
                yield [table.name]
            yield [column.heading for column in table.columns]
            yield from table.rows()
            yield []
        yield from declaration.to_rows()

    def text(cell: Cell) -> str:
        value = plain(cell)
        if isinstance(value, str):
            # A spreadsheet leaves a text alone that ends in a tab, and shows nothing for it. An import trims it.
            return f"{value}\t" if _NUMBER_LIKE.fullmatch(value) else str(guard(value))
        if isinstance(value, float):
            number = repr(value).removesuffix(".0")
            return number.replace(".", ",") if separator == "semicolon" else number
        return "" if value is None else str(value)

    # Without the byte order mark, Excel reads the file in the system's old encoding.
    stream = io.TextIOWrapper(file, encoding="utf-8-sig", newline="")
    csv.writer(stream, delimiter=SEPARATORS[separator]).writerows(map(text, row) for row in rows())
    stream.detach()
