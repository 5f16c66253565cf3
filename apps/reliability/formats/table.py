"""What the tables of units and of subsystems share: finding the header, and reporting cells by address."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence

from django.core.exceptions import ValidationError

from apps.core.tables import Cell, Sheet, address, parse_number, read_sheets, text_of
from apps.reliability.formats.diagram import MOST_PROBLEMS, quoted

HEADER_WITHIN = 30


def label(cell: Cell) -> str:
    """A header without its case, spaces and punctuation, but with its prime."""
    text = unicodedata.normalize("NFKC", text_of(cell)).casefold()
    return re.sub(r"[^\w']|_", "", re.sub("[′’]", "'", text))


def synonyms(**words: str) -> dict[str, str]:
    """Each label's key, from each key's labels with commas between them."""
    return {label(word): key for key, listed in words.items() for word in listed.split(",")}


class Table:
    """The first sheet with a row that names the `name` column and another; failing that, a row that names it alone.
    Without either, `header` is None and all of the first sheet is data."""

    def __init__(self, data: bytes, filename: str, known: Mapping[str, str], sheet: str = "") -> None:
        def evidence(rows: Sequence[Sequence[Cell]]) -> int:
            return max((sum(label(cell) in known for cell in row) for row in rows), default=0)

        sheets = read_sheets(data, filename, evidence=evidence)
        candidates = (
            [each for each in sheets if each.name == sheet] if sheet else sorted(sheets, key=lambda each: each.hidden)
        )
        if not candidates:
            raise ValidationError(
                f"No sheet is called {quoted(sheet)}: {', '.join(quoted(each.name) for each in sheets)}."
            )
        headed = [
            (each, number)
            for each in candidates
            for number, row in enumerate(each.rows[:HEADER_WITHIN])
            if any(known.get(label(cell)) == "name" for cell in row)
        ]
        self.sheet: Sheet
        self.header: int | None
        self.sheet, self.header = max(
            headed, key=lambda found: min(2, evidence([found[0].rows[found[1]]])), default=(candidates[0], None)
        )
        self.warnings = list(self.sheet.warnings)
        if others := [each.name for each, _ in headed if each is not self.sheet]:
            self.warnings.append(f"Read the sheet {quoted(self.sheet.name)}, and not {quoted(others[0])}.")
        self.problems: list[str] = []
        self.titles = [] if self.header is None else [text_of(cell) for cell in self.sheet.rows[self.header]]
        self.columns: dict[str, int] = {}
        for column, title in enumerate(self.titles):
            if (key := known.get(label(title))) and self.columns.setdefault(key, column) != column:
                self.report(
                    self.header or 0, column, f"{quoted(title)} repeats {quoted(self.titles[self.columns[key]])}."
                )

    def rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """Those below the header that hold anything, except repeats of it."""
        header = None if self.header is None else self.sheet.rows[self.header]
        for number, row in enumerate(self.sheet.rows):
            if (self.header is None or number > self.header) and row != header and any(cell != "" for cell in row):
                yield number, row

    def text(self, row: list[Cell], key: str) -> str:
        return " ".join(text_of(row[self.columns[key]]).split()) if key in self.columns else ""

    def number(self, row: int, column: int) -> float | None:
        """None for an empty cell, and for one that is no number, which is reported."""
        cell = self.sheet.rows[row][column]
        percent = isinstance(cell, str) and cell.endswith("%")
        number = parse_number(str(cell)[:-1] if percent else cell)
        if number is None and cell != "":
            self.report(row, column, f"{quoted(text_of(cell))} is not a number.")
        return number / 100 if percent and number else number

    def report(self, row: int, column: int | None, problem: str) -> None:
        place = f"Row {row + 1}" if column is None else f"Cell {address(row, column)}"
        self.problems.append(f"{place}: {problem}")
        if len(self.problems) == MOST_PROBLEMS:
            raise ValidationError([*self.problems, f"Checking stopped after {MOST_PROBLEMS} problems."])

    def refuse_problems(self) -> None:
        if self.problems:
            raise ValidationError(self.problems)
