"""XLSX, XLSM and XLS. Only stored values are read: no formula is worked out and no macro is run."""

import pickle
import re
import subprocess
import sys
from pathlib import PurePosixPath
from xml.etree import ElementTree
from zipfile import ZipFile

from django.core.exceptions import ValidationError

from apps.core.tables import excel_process
from apps.core.tables.cells import Sheet, column_index
from apps.core.tables.extent import Allowance

DAMAGED = "This file is damaged, or is not a spreadsheet. Open it in a spreadsheet program and save it again."
SECONDS = 120

_FILLED = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,9})"[^<>/]*>(?!</c>)')
# Calamine gives an error such as #REF!, and a formula that was never worked out, as an empty cell.
_FAULTY = re.compile(
    rb'<c r="([A-Z]{1,3})([0-9]{1,9})"(?:[^<>/]* t="e"[^<>/]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]{1,20})</v>'
    rb'|(?: s="[0-9]+")?><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>)'
)
UNCOMPUTED = "#FORMULA"


def read_excel(data: bytes, archive: ZipFile | None, size: int) -> list[Sheet]:
    faults = {name: _survey(archive, part, name, size) for name, part in _parts(archive)} if archive else {}
    allowance = Allowance(size)
    sheets = [Sheet(*found) for found in _run_calamine(data, size, allowance.limit)]
    for sheet in sheets:
        for row, column, text in faults.get(sheet.name, []):
            sheet.rows.extend([] for _ in range(row + 1 - len(sheet.rows)))
            sheet.rows[row].extend([""] * (column + 1 - len(sheet.rows[row])))
            sheet.rows[row][column] = text
        allowance.rectangle(sheet.name, sheet.rows)
    return sheets


def _parts(archive: ZipFile) -> list[tuple[str, str]]:
    """Each sheet's name, and its file in the archive."""
    files = {PurePosixPath(name).name: name for name in archive.namelist()}
    index = [files.get("workbook.xml"), files.get("workbook.xml.rels")]
    if not all(name and archive.getinfo(name).file_size < 2**22 for name in index):
        return []
    book, relations = (ElementTree.fromstring(archive.read(str(name))) for name in index)
    targets = {link.get("Id"): PurePosixPath(link.get("Target", "")).name for link in relations}
    return [
        (sheet.get("name", ""), files[targets[value]])
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and targets.get(value) in files
    ]


def _survey(archive: ZipFile, part: str, name: str, size: int) -> list[tuple[int, int, str]]:
    """Refuses a sheet that reaches too far, and lists its cells that hold errors."""
    faults, height, width, rest = [], 0, 0, b""
    with archive.open(part) as file:
        while chunk := file.read(2**20):
            text, end, rest = (rest + chunk).rpartition(b"</c>")
            text, rest = text + end, rest[-(2**16) :]
            if filled := _FILLED.findall(text):
                columns, rows = map(set, zip(*filled, strict=True))
                height = max(height, *map(int, rows))
                width = max(width, *(column_index(letters.decode()) + 1 for letters in columns))
                Allowance(size).check(name, height, width)
            if b"<f" in text or b't="e"' in text:
                faults += [
                    (int(row) - 1, column_index(letters.decode()), error.decode() or UNCOMPUTED)
                    for letters, row, error in _FAULTY.findall(text)
                ]
    return faults


def _run_calamine(data: bytes, size: int, cells: int) -> list[tuple]:
    memory = 200 * 2**20 + 24 * size
    command = [sys.executable, "-BP", excel_process.__file__, str(memory), str(cells)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise ValidationError(f"Reading this file takes longer than the limit of {SECONDS} seconds.") from None
    if done.returncode == excel_process.LOCKED:
        raise ValidationError("This file is locked with a password. Save a copy without one.")
    if done.returncode == excel_process.TOO_LARGE or b"memory allocation" in done.stderr:
        raise ValidationError(
            f"This file claims sheets past the limit of {cells:,} cells or {memory // 2**20:,} MB for a file of its "
            "size. Delete the rows and columns beyond the table."
        )
    if done.returncode:
        raise ValidationError(DAMAGED)
    sheets: list[tuple] = pickle.loads(done.stdout)
    return sheets
