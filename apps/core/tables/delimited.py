"""CSV, TSV and pasted cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from django.core.exceptions import ValidationError

from apps.core import limits
from apps.core.output import unguard
from apps.core.tables import extent
from apps.core.tables.cells import Rows, Sheet
from apps.core.tables.encodings import decode

# The most labels that the caller knows in any one of these rows.
Evidence = Callable[[list[list[str]]], int]

_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[\t;, ]*(\r\n|\r|\n)', re.IGNORECASE)

# A field that is too long is refused later, by its address.
csv.field_size_limit(max(csv.field_size_limit(), limits.UPLOAD_BYTES))


def read_delimited(data: bytes, name: str, encoding: str, evidence: Evidence) -> Sheet:
    def labels(text: str) -> int:
        return max(evidence(_head(text, separator)) for separator in _SEPARATORS)

    text, encoding, guessed = decode(data, encoding, labels)
    text = text.rstrip("\x00\x1a")
    # A stray NUL in a cell is refused later, by its address.
    if text.count("\x00", 0, 2000) > 2 or re.match(r"\s*(%PDF|<(\?xml|!doctype|html|table))", text, re.IGNORECASE):
        raise ValidationError("This file is not CSV, TSV, XLSX, XLSM, XLS or ODS. Save it as one of those.")
    if declared := _DECLARED.match(text):
        text, separator = text[declared.end() :], declared[1]
    else:
        separator = _separator(text, evidence)
    allowance, width = extent.Allowance(len(data)), 0
    rows: Rows = []
    for record in _records(text, separator):
        while record and not record[-1]:
            record.pop()
        width = max(width, len(record))
        allowance.check(name, len(rows) + 1, width if record else 1)
        rows.append([unguard(cell.strip()) for cell in record])
    sheet = Sheet(name, allowance.rectangle(name, rows), encoding=encoding)
    if guessed:
        sheet.warnings.append(
            f"The file does not state its encoding, and was read as {encoding}. "
            "If letters look wrong, name the encoding or save the file as CSV UTF-8."
        )
    return sheet


def _head(text: str, separator: str) -> list[list[str]]:
    lines = io.StringIO(text[:100_000], newline=None)
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return list(islice((row for row in rows if len(row) > 1 and any(row)), 60))


def _separator(text: str, evidence: Evidence) -> str:
    """The one that shows the most known labels, or else that gives the most rows of one width."""

    def merit(separator: str) -> tuple[int, int, int]:
        rows = _head(text, separator)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        width, count = widths.most_common(1)[0] if widths else (0, 0)
        return evidence(rows), count + widths.total(), width

    return max(_SEPARATORS, key=merit)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for line in io.StringIO(text, newline=None):
            taken.append(line)
            yield line

    try:
        reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True)
    except ValueError:
        raise ValidationError(f"“{separator}” cannot separate cells.") from None
    for row in range(1, extent.ROWS + 2):
        taken.clear()
        try:
            yield next(reader)
        except StopIteration:
            return
        except csv.Error:
            # A stray quotation mark within a line is harmless. One that stays open would swallow the rows below.
            if len(taken) > 1 or taken[0].count('"') % 2:
                raise ValidationError(f"Row {row} opens a quotation mark that is not closed.") from None
            yield next(csv.reader(taken, delimiter=separator, skipinitialspace=True))
