"""Writes tables as the sheets of a workbook that is ready to print. Only one row is in memory at a time."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from itertools import accumulate, groupby
from tempfile import TemporaryDirectory
from typing import IO, Any

import xlsxwriter
from django.core.exceptions import ValidationError

from apps.core.charts import ACCENT, INK, MUTED
from apps.exports import provenance
from apps.exports.measuring import column_widths, page_breaks, row_height
from apps.exports.table import Marked, Table, Value, plain
from apps.snapshots.snapshot import Snapshot

_MOST_COLUMNS, _MOST_ROWS = 16_384, 1_048_576
_A3, _A4 = 8, 9
# The summed column widths up to which a paper is used.
_FITS_UPRIGHT, _FITS_A4, _FITS_A3 = 125, 190, 380
# Beyond, print would be too small. The sheet is then shrunk to this percentage, at which a page takes so many widths.
_SMALLEST_SCALE, _PAGE_AT_SMALLEST = 55, 350

# XLSX spells some characters _x0041_, and the library misses such text where two overlap. Across runs there is none.
_ESCAPE = re.compile(r"(?<=_)(?=x[0-9a-fA-F]{4})")

_GAP = " " * 5
_FONT = {"font_name": "Arial", "font_size": 9, "font_color": INK}
_BOXED = {"border": 1, "border_color": "#b8c2cc", "valign": "vcenter", "text_wrap": True}
_CENTRED = {**_BOXED, "align": "center"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font_size": 15, "bold": True, "valign": "vcenter"},
    "subtitle": {"font_size": 11, "font_color": ACCENT, "bold": True, "valign": "top"},
    "fact": {"valign": "top", "text_wrap": True},
    "plain": {},
    "label": {"bold": True},
    "note": {"font_color": MUTED, "valign": "top", "text_wrap": True},
    "group": {**_CENTRED, "bold": True, "font_color": "#ffffff", "bg_color": ACCENT},
    "heading": {**_CENTRED, "bold": True, "bg_color": "#e3f0f8"},
    # "@" keeps a text from turning into a number or a formula when somebody edits it.
    "text": {**_BOXED, "num_format": "@"},
    "centred": _CENTRED,
    "date": {**_CENTRED, "num_format": "yyyy-mm-dd"},
}
_TONES: dict[str, dict[str, Any]] = {
    "": {},
    "danger": {"bold": True, "font_color": "#a8231b", "bg_color": "#fdebe9"},
    "warning": {"font_color": "#7a4d00", "bg_color": "#fdf2d9"},
    "entry": {"bg_color": "#fffbe8"},
}


@contextmanager
def workbook(file: IO[bytes], snapshot: Snapshot) -> Iterator["Book"]:
    with TemporaryDirectory() as folder:
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        with xlsxwriter.Workbook(file, options) as book:
            title = "".join(filter(str.isprintable, snapshot.project.name))
            book.set_properties({"title": title, "created": snapshot.captured_at.replace(tzinfo=None)})
            yield Book(book, snapshot)


class Book:
    """Cells are written by their type, never by the library's guess, so no text becomes a formula or a link."""

    def __init__(self, book: Any, snapshot: Snapshot) -> None:
        self._book, self._snapshot = book, snapshot
        self._formats: dict[tuple[str, str], Any] = {}

    def _format(self, style: str, tone: str = "") -> Any:
        if (style, tone) not in self._formats:
            look = _STYLES.get(style) or {**_CENTRED, "num_format": style}
            self._formats[style, tone] = self._book.add_format(_FONT | look | _TONES[tone])
        return self._formats[style, tone]

    def add_hidden(self, name: str, rows: Sequence[Sequence[Value]]) -> None:
        sheet = self._book.add_worksheet(name)
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                _write(sheet, row, column, value, self._format("plain"))
        sheet.hide()

    def add(self, table: Table) -> None:
        if len(table.columns) > _MOST_COLUMNS:
            raise ValidationError(f"A sheet is limited to {_MOST_COLUMNS:,} columns. Export CSV instead.")
        sheet, widths = self._book.add_worksheet(table.name), column_widths(table)
        for index, width in enumerate(widths):
            sheet.set_column(index, index, width)
        top = self._title_block(sheet, table, widths)
        header = self._header(sheet, table, widths, top)
        last = self._body(sheet, table, widths, header)
        sheet.freeze_panes(header + 1, 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        for index, column in enumerate(table.columns):
            if column.choices and last > header:
                message = "Choose a level from the list, or type its value. Keep this only if it is a range: (6, 7, 9)."
                rule = {"validate": "list", "source": column.choices, "error_type": "warning", "error_message": message}
                sheet.data_validation(header + 1, index, last, index, rule)
        self._set_page(sheet, table, widths)
        sheet.repeat_rows(top, header)

    def _span(self, sheet: Any, row: int, first: int, last: int, text: str, style: str) -> None:
        if last > first:
            sheet.merge_range(row, first, row, last, "", self._format(style))
        _write(sheet, row, first, text, self._format(style))

    def _title_block(self, sheet: Any, table: Table, widths: list[float]) -> int:
        """Returns the first row below it. Its text keeps to the columns that a screen shows at once."""
        ends = list(accumulate(widths))
        # A first column that is printed again on further pages would show the start of each text there.
        first = int(ends[-1] > _FITS_A3)
        last = next((index for index, end in enumerate(ends) if end >= 150), len(ends) - 1)
        name = " ".join(self._snapshot.project.name.split())
        sheet.set_row(0, 1.6 * row_height([name], [ends[last] / 1.9]))
        self._span(sheet, 0, first, last, name, "title")
        sheet.set_row(1, 20)
        self._span(sheet, 1, first, last, table.title, "subtitle")
        row = 2
        # These rows stay on the screen, so the header's many fields share one.
        header = [(label, "; ".join(filter(None, text.splitlines())) + _GAP) for label, text in table.header]
        for facts in filter(None, [header, *([fact] for fact in table.facts)]):
            whole = "".join(f"{label}: {text}" for label, text in facts)
            sheet.set_row(row, row_height([whole], [ends[last]]) - 3)
            self._span(sheet, row, first, last, "", "fact")
            bold, regular = self._format("label"), self._format("fact")
            runs = (run for label, text in facts for run in (bold, f"{label}: ", regular, text))
            sheet.write_rich_string(row, first, *runs, regular)
            row += 1
        sheet.set_row(row, row_height([table.note], [ends[last]]) + 3 if table.note else 6)
        self._span(sheet, row, first, last, table.note, "note")
        return row + 1

    def _header(self, sheet: Any, table: Table, widths: list[float], row: int) -> int:
        """Returns the row of the headings."""
        bold_widths = [width / 1.1 for width in widths]
        if any(column.group for column in table.columns):
            first, heights = 0, []
            for name, group in groupby(column.group for column in table.columns):
                end = first + len(list(group))
                heights.append(row_height([name], [sum(bold_widths[first:end])]))
                self._span(sheet, row, first, end - 1, name, "group")
                first = end
            sheet.set_row(row, max(heights) + 2)
            row += 1
        headings = [column.heading for column in table.columns]
        sheet.set_row(row, row_height(headings, bold_widths) + 2)
        for index, heading in enumerate(headings):
            _write(sheet, row, index, heading, self._format("heading"))
        return row

    def _body(self, sheet: Any, table: Table, widths: list[float], row: int) -> int:
        """Returns the last row."""
        formats = [self._format(column.style, "entry" if column.entry else "") for column in table.columns]
        for cells in table.rows():
            if (row := row + 1) >= _MOST_ROWS:
                raise ValidationError(f"A sheet is limited to {_MOST_ROWS:,} rows. Export CSV instead.")
            sheet.set_row(row, row_height(list(map(plain, cells)), widths))
            for index, cell in enumerate(cells):
                if isinstance(cell, Marked):
                    _write(sheet, row, index, cell.value, self._format(table.columns[index].style, cell.tone))
                else:
                    _write(sheet, row, index, cell, formats[index])
        return row

    def _set_page(self, sheet: Any, table: Table, widths: list[float]) -> None:
        width = sum(widths)
        sheet.set_paper(_A4 if width <= _FITS_A4 else _A3)
        if width > _FITS_UPRIGHT:
            sheet.set_landscape()
        if width <= _FITS_A3:
            sheet.fit_to_pages(1, 0)
        else:
            sheet.set_print_scale(_SMALLEST_SCALE)
            sheet.set_v_pagebreaks(page_breaks(table, widths, _PAGE_AT_SMALLEST))
            sheet.repeat_columns(0)
        sheet.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.65)
        sheet.hide_gridlines(2)
        # In a footer, & starts a code. The space keeps a name's digits out of the font size.
        name = "".join(filter(str.isprintable, self._snapshot.project.name))[:60].replace("&", "&&")
        source = f"{provenance.edition(self._snapshot)} · {provenance.standing(self._snapshot)}"
        font = '&"Arial"&8 '
        sheet.set_footer(f"&L{font}{name}&C{font}{source}&R{font}Page &P of &N")


def _write(sheet: Any, row: int, column: int, value: Value, look: Any) -> None:
    if value is None or value == "":
        sheet.write_blank(row, column, None, look)
    elif isinstance(value, str) and "_x" in value and len(runs := _ESCAPE.split(value)) > 1:
        sheet.write_rich_string(row, column, *(part for run in runs for part in (look, run)), look)
    elif isinstance(value, str):
        sheet.write_string(row, column, value, look)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value, look)
    else:
        sheet.write_number(row, column, value, look)
