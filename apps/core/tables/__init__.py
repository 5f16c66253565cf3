"""From the bytes of a spreadsheet, or from pasted text, to sheets of cells. Needs no settings and no database."""

from apps.core.tables.cells import Cell, Sheet, address, column_index, column_letter, parse_number, text_of
from apps.core.tables.files import read_file, read_pasted, read_sheets

__all__ = [
    "Cell",
    "Sheet",
    "address",
    "column_index",
    "column_letter",
    "parse_number",
    "read_file",
    "read_pasted",
    "read_sheets",
    "text_of",
]
