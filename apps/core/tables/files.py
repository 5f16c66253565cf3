"""Tells a file's format by its content, since names lie, and holds it to the limits."""

import io
import zlib
from pathlib import Path
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from django.core.exceptions import ValidationError

from apps.core import limits
from apps.core.tables.cells import Sheet
from apps.core.tables.delimited import Evidence, read_delimited
from apps.core.tables.excel import DAMAGED, read_excel
from apps.core.tables.extent import Allowance
from apps.core.tables.ods import read_ods

_DAMAGE = (BadZipFile, zlib.error, ExpatError, ParseError, EOFError, LookupError, OSError, RuntimeError, ValueError)


def read_sheets(data: bytes, name: str, *, encoding: str = "", evidence: Evidence = lambda rows: 0) -> list[Sheet]:
    """The sheets that hold anything: at least one. Raises ValidationError. A text file is one sheet, called `name`."""
    if len(data) > limits.UPLOAD_BYTES:
        raise ValidationError(f"The file is past the limit of {limits.UPLOAD_BYTES // 2**20} MB.")
    if data.startswith(b"PK\x03\x04"):
        try:
            sheets = _read_archive(data)
        except _DAMAGE:
            raise ValidationError(DAMAGED) from None
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        sheets = read_excel(data, None, len(data))
    else:
        sheets = [read_delimited(data, name, encoding, evidence)]
    if not any(sheet.rows for sheet in sheets):
        raise ValidationError("The file is empty.")
    return [sheet for sheet in sheets if sheet.rows]


def read_pasted(text: str) -> list[Sheet]:
    return read_sheets(text.encode(errors="replace"), "Pasted cells")


def read_file(path: str | Path) -> bytes:
    """No more of a file than it takes for `read_sheets` to see that it is too large."""
    with Path(path).open("rb") as file:
        return file.read(limits.UPLOAD_BYTES + 1)


def _read_archive(data: bytes) -> list[Sheet]:
    with ZipFile(io.BytesIO(data)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        if size > limits.UNPACKED_BYTES:
            raise ValidationError(f"Unpacked, the file is past the limit of {limits.UNPACKED_BYTES // 2**20} MB.")
        if "content.xml" not in archive.namelist():
            return read_excel(data, archive, size)
        with archive.open("content.xml") as content:
            return read_ods(content, Allowance(size))
