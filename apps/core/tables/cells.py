"""Sheets, cells and their addresses. Rows and columns count from 0 in code, and from 1 and A for people."""

import datetime
import math
import re
import unicodedata
from dataclasses import dataclass, field

# An empty cell is "", and text is trimmed. A text file has only text: see `parse_number`.
Cell = str | float | datetime.date
Rows = list[list[Cell]]
# Top, left, bottom and right, all inclusive.
Span = tuple[int, int, int, int]

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")


@dataclass
class Sheet:
    """All rows have one length. The value of a merged range stands in its top left cell alone."""

    name: str
    rows: Rows
    merged: list[Span] = field(default_factory=list)
    hidden: bool = False
    # The encoding of a text file; "" for a workbook.
    encoding: str = ""
    # Guesses that the user should hear of.
    warnings: list[str] = field(default_factory=list)

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0


def column_letter(column: int) -> str:
    return (column_letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def address(row: int, column: int) -> str:
    return f"{column_letter(column)}{row + 1}"


def parse_number(cell: Cell) -> float | None:
    """A finite number, or None. A comma is a decimal comma: "1,500" is one and a half."""
    if isinstance(cell, str):
        if len(cell) > 40:
            return None
        text = cell.strip() if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-").strip()
        if not _NUMBER.fullmatch(text):
            return None
        cell = float(text.replace(",", "."))
    return float(cell) if isinstance(cell, int | float) and math.isfinite(cell) else None


def text_of(cell: Cell) -> str:
    """A cell as a spreadsheet would show it: 7 and not 7.0, and dates as 2025-03-04."""
    if isinstance(cell, str):
        return cell
    return str(cell) if isinstance(cell, datetime.date) else f"{cell:.15g}"
