"""OpenDocument spreadsheets. Calamine gives no merged ranges for them, and expands repeated cells without limit."""

import datetime
from typing import IO
from xml.parsers import expat

from django.core.exceptions import ValidationError

from apps.core import limits
from apps.core.tables.cells import Cell, Sheet
from apps.core.tables.extent import Allowance

_CELLS = ("table-cell", "covered-table-cell")
# Comments and drawings hold paragraphs that are no part of a cell's value.
_ASIDES = ("annotation", "frame", "custom-shape", "shapes")


def read_ods(content: IO[bytes], allowance: Allowance) -> list[Sheet]:
    builder = _Builder(allowance)
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.characters
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.ParseFile(content)
    return builder.sheets


def _refuse_doctype(*declaration: object) -> None:
    raise ValueError("A spreadsheet declares no entities.")


def _count(attributes: dict[str, str], name: str) -> int:
    return max(1, int(attributes.get(name, 1)))


def _value(attributes: dict[str, str], text: str) -> Cell:
    if "value" in attributes and not text.startswith(("#", "Err:")):
        return float(attributes["value"])
    if "date-value" in attributes:
        moment = datetime.datetime.fromisoformat(attributes["date-value"])
        return moment.date() if moment.time() == datetime.time() else moment
    return text or attributes.get("string-value", "")


class _Builder:
    """Empty rows and cells are only counted until something follows them: files end in a million of them."""

    def __init__(self, allowance: Allowance) -> None:
        self.allowance = allowance
        self.sheets: list[Sheet] = []
        self.sheet = Sheet("", [])
        self.hidden_styles: set[str] = set()
        self.style = ""
        self.row = self.column = self.width = self.aside = self.paragraphs = self.spaces = 0
        self.repeats = 1
        self.cells: list[Cell] = []
        self.attributes: dict[str, str] = {}
        self.text: list[str] = []

    def start(self, tag: str, qualified: dict[str, str]) -> None:
        tag = tag.rpartition(" ")[2]
        attributes = {name.rpartition(" ")[2]: value for name, value in qualified.items()}
        if self.aside or tag in _ASIDES:
            self.aside += 1
        elif tag in _CELLS:
            self.attributes, self.text = attributes, []
        elif tag == "p":
            self.text.append("\n")
            self.paragraphs += 1
        elif tag in ("s", "tab", "line-break"):
            count = min(_count(attributes, "c"), limits.FIELD_CHARACTERS)
            self.spaces += count
            if self.spaces > limits.UPLOAD_BYTES:
                raise ValidationError(f"The file claims more than the limit of {limits.UPLOAD_BYTES:,} spaces.")
            self.text.append({"s": " ", "tab": "\t", "line-break": "\n"}[tag] * count)
        elif tag == "table-row":
            self.cells, self.column, self.repeats = [], 0, _count(attributes, "number-rows-repeated")
        elif tag == "table":
            self.sheet = Sheet(
                attributes.get("name", ""), [], hidden=attributes.get("style-name") in self.hidden_styles
            )
            self.row = self.width = 0
        elif tag == "style":
            self.style = attributes.get("name", "")
        elif tag == "table-properties" and attributes.get("display") == "false":
            self.hidden_styles.add(self.style)

    def characters(self, text: str) -> None:
        if self.paragraphs and not self.aside:
            self.text.append(text)

    def end(self, tag: str) -> None:
        tag = tag.rpartition(" ")[2]
        if self.aside:
            self.aside -= 1
        elif tag == "p":
            self.paragraphs -= 1
        elif tag in _CELLS:
            self.end_cell()
        elif tag == "table-row":
            if self.cells:
                self.sheet.rows.extend([] for _ in range(self.row - len(self.sheet.rows)))
                self.sheet.rows.extend(self.cells.copy() for _ in range(self.repeats))
            self.row += self.repeats
        elif tag == "table":
            self.allowance.rectangle(self.sheet.name, self.sheet.rows)
            self.sheets.append(self.sheet)

    def end_cell(self) -> None:
        value = _value(self.attributes, "".join(self.text).strip())
        repeats = _count(self.attributes, "number-columns-repeated")
        if value != "":
            self.width = max(self.width, self.column + repeats)
            self.allowance.check(self.sheet.name, self.row + self.repeats, self.width)
            self.cells += [""] * (self.column - len(self.cells)) + [value] * repeats
        down, across = (_count(self.attributes, f"number-{way}-spanned") for way in ("rows", "columns"))
        if down > 1 or across > 1:
            self.sheet.merged.append((self.row, self.column, self.row + down - 1, self.column + across - 1))
        self.column += repeats
