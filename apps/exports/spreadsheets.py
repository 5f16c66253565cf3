"""The whole FMEA as a workbook, or flat as CSV. Either imports again to the same project."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import IO

from apps.core.output import guard
from apps.exports import columns, provenance, sheets
from apps.exports.declaring import declare_project
from apps.exports.layouts import form
from apps.exports.table import Cell, plain
from apps.exports.workbook import workbook
from apps.snapshots.snapshot import Snapshot

DECLARATION_SHEET = "Riskpanel"
SEPARATORS = {"comma": ",", "semicolon": ";"}

# What a spreadsheet would change on opening, by taking it for a number or a date: "1.10", "007", "3-4", "1E5".
_NUMBER_LIKE = re.compile(r"(?!(?:0|[1-9]\d{0,10})$)[(.,]?\d[\d.,:/%eE+\- )]*")


def write_workbook(file: IO[bytes], snapshot: Snapshot, *, classic: bool) -> None:
    main = form(snapshot, classic=classic)
    ratings = sheets.seat_sheets(snapshot) + ([sheets.agreed_sheet(snapshot)] if snapshot.agreed else [])
    declared = [main, *ratings] if columns.has_whole_panel(snapshot) else [main]
    with workbook(file, snapshot) as book:
        for table in (main, sheets.ranking_sheet(snapshot), *ratings, sheets.scales_sheet(snapshot)):
            book.add(table)
        book.add_hidden(DECLARATION_SHEET, declare_project(snapshot, declared).to_rows())


def write_csv(file: IO[bytes], snapshot: Snapshot, *, separator: str) -> None:
    """With semicolons go decimal commas, as in the countries where Excel expects them."""
    main, (ranking, _) = form(snapshot, classic=True), columns.shown_ranking(snapshot)
    more = [columns.score_column(ranking), *([columns.priority_column(snapshot)] if ranking.pooled.one_to_ten else [])]
    if columns.has_whole_panel(snapshot):
        for seat in (seat for seat in snapshot.ratings if snapshot.seats[seat].rated):
            more += columns.seat_columns(snapshot, seat, f" ({snapshot.seats[seat].name})")
        more += columns.agreed_columns(snapshot, " (agreed)") if snapshot.agreed else []
    table = replace(main, columns=[*main.columns, *more])
    declaration = declare_project(snapshot, [table])
    declaration.settings |= {label.lower(): text for label, text in provenance.facts(snapshot)}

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
    header = [column.heading for column in table.columns]
    rows = chain[Sequence[Cell]]([header], table.rows(), [[]], declaration.to_rows())
    csv.writer(stream, delimiter=SEPARATORS[separator]).writerows(map(text, row) for row in rows)
    stream.detach()
