"""Run as a program: an Excel file on standard input, its sheets pickled on standard output.

Calamine ends the whole process when it cannot have the memory that a file asks for, so it gets a process of its own,
with a ceiling. The arguments are that ceiling in bytes, and the most cells to hand back.
"""

import contextlib
import datetime
import io
import pickle
import sys
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

LOCKED, TOO_LARGE = 3, 4


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value)
    return value if isinstance(value, datetime.date) else str(value)


def main(memory: int, cells: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            bottom, right = sheet.end or (-1, -1)
            if (cells := cells - (bottom + 1) * (right + 1)) < 0:
                sys.exit(TOO_LARGE)
            rows = sheet.to_python(skip_empty_area=False)
            for row in rows:
                row[:] = map(_cell, row)
            merged = [(*first, *last) for first, last in sheet.merged_cell_ranges or []]
            sheets.append((about.name, rows, merged, about.visible != SheetVisibleEnum.Visible))
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    try:
        main(int(sys.argv[1]), int(sys.argv[2]))
    except PasswordError:
        sys.exit(LOCKED)
    except MemoryError:
        sys.exit(TOO_LARGE)
