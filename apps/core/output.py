"""Tables as text: for the console, and as CSV that a spreadsheet opens without running any of it."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

# Text that a spreadsheet would take for a formula, or that already looks guarded and must survive a round trip.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def half_up(value: float, places: int) -> float:
    """For showing: 7.25 to one place is 7.3, where Python's own rounding gives 7.2."""
    return round(value * (1 + 1e-14), places)


def guard(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def to_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(guard, header))
    writer.writerows(map(guard, row) for row in rows)
    return text.getvalue()


def to_table(header: Sequence[str], rows: Sequence[Sequence[Any]], widest: int = 40, digits: int = 6) -> str:
    """Aligned columns: numbers to the right, and text on one line with nothing that a terminal would act on."""

    def shown(cell: Any) -> str:
        text = "" if cell is None else f"{cell:.{digits}g}" if isinstance(cell, float) else str(cell)
        text = "".join(character if character.isprintable() else " " for character in text)
        return text if len(text) <= widest else text[: widest - 1] + "…"

    texts = [[shown(cell) for cell in row] for row in [header, *rows]]
    widths = [max(len(row[column]) for row in texts) for column in range(len(header))]
    numeric = [any(isinstance(row[column], int | float) for row in rows) for column in range(len(header))]
    return "\n".join(
        "  ".join(
            text.rjust(width) if right else text.ljust(width)
            for text, width, right in zip(row, widths, numeric, strict=True)
        ).rstrip()
        for row in texts
    )
