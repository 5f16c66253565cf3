"""Spreadsheets for the tests, made from rows or from lines of text with bars between the cells."""

import csv
import io
from pathlib import Path

import openpyxl

from apps.computation.engines.rpn import rpn
from apps.imports.reading.declaration import Declaration
from apps.imports.reading.pooling import pooled_of
from apps.imports.reading.reader import read_worksheet
from apps.imports.reading.results import Choices
from apps.imports.reading.roles import Role
from apps.imports.reading.scaling import builtin_factor

SAMPLES = Path(__file__).parent / "samples"
PUMP = """
Ref | Failure mode | Cause | S | O | D | Plant
A   | Leaks        | Worn  | 8 | 3 | 4 | North
B   | Seizes       | Dry   | 9 | 2 | 5 |
"""


def grid(text):
    rows = [[cell.strip() for cell in line.split("|")] for line in text.strip("\n").rstrip().splitlines()]
    return [[int(cell) if cell.isdecimal() else cell for cell in row] for row in rows]


def as_csv(rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(grid(rows) if isinstance(rows, str) else rows)
    return text.getvalue().encode(encoding)


def as_xlsx(sheets, merged=(), hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets if isinstance(sheets, dict) else {"FMEA": sheets}).items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in grid(rows) if isinstance(rows, str) else rows:
            sheet.append([None if cell == "" else cell for cell in row])
    for cells in merged:
        sheet.merge_cells(cells)
    book.save(file := io.BytesIO())
    return file.getvalue()


def read(source, **choices):
    return read_worksheet(source if isinstance(source, bytes) else as_csv(source), "fmea.csv", Choices(**choices))


def rpns(reading):
    """Each line's RPN, or None where it is unrated."""
    reading.check()
    return [None if value != value else int(value) for value in rpn(pooled_of(reading).values)]


def roles(reading):
    return [str(column.role) for column in reading.columns]


def warned(reading):
    return "\n".join(reading.warnings)


def rating_sheet(rows, seat="expert", scale="10"):
    columns = [("Ref", Role("ref")), ("Failure mode", Role("failure_mode")), ("Cause", Role("cause"))]
    columns += [(key, Role("rating", key, seat)) for key in "SOD"]
    factors = [builtin_factor(scale, key) for key in "SOD"]
    declaration = Declaration({"purpose": "rating sheet"}, factors, {seat: 1}, {"Rate": columns})
    return as_csv([[heading for heading, _ in columns], *grid(rows), *declaration.to_rows()])
