"""What an import understood and did, for the page and the API."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError

from apps.imports.reading.results import Problem, Reading, Record
from apps.worksheets.models import SEPARATOR

SHOWN_LINES = 10
SHOWN_CHARACTERS = 200
SHOWN_ROWS = 100


@dataclass
class Report:
    """Plain JSON throughout. Rows count from 1."""

    rating_sheet: bool = False
    sheet: str = ""
    sheets: list[dict[str, Any]] = field(default_factory=list)
    encoding: str = ""
    header_row: int | None = None
    scale: str = ""
    factors: list[str] = field(default_factory=list)
    columns: list[dict[str, Any]] = field(default_factory=list)
    left_out: list[dict[str, Any]] = field(default_factory=list)
    lines: int = 0
    first_lines: list[dict[str, Any]] = field(default_factory=list)
    lines_added: int = 0
    lines_changed: int = 0
    ratings: int = 0
    agreed_values: int = 0
    actions: int = 0
    seats: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[dict[str, str]] = field(default_factory=list)
    problem_count: int = 0
    # Stands for all that a preview would change: see `digest`.
    digest: str = ""
    # Set where an import was not saved, because it would have differed from its preview. This is the new preview.
    differs_from_preview: bool = False

    def describe(self, reading: Reading) -> None:
        self.rating_sheet, self.sheet, self.encoding = reading.is_rating_sheet, reading.sheet, reading.encoding
        self.sheets = [{"name": name, "rated_lines": count} for name, count in reading.sheets.items()]
        self.header_row = reading.header[1] + 1 if reading.columns else None
        self.scale, self.factors = reading.scale, [factor.key for factor in reading.factors]
        self.columns = [
            {
                "letter": column.letter,
                "heading": _short(column.label),
                "role": str(column.role),
                "samples": [_short(sample) for sample in column.samples],
            }
            for column in reading.columns
        ]
        rows = defaultdict(list)
        for row, reason in reading.left_out:
            rows[reason].append(row + 1)
        self.left_out = [
            {"reason": why, "count": len(found), "rows": found[:SHOWN_ROWS]} for why, found in rows.items()
        ]
        self.lines = len(reading.records)
        self.first_lines = [_line(record, self.factors) for record in reading.records[:SHOWN_LINES]]
        self.warnings = [_storable(warning) for warning in reading.warnings]
        self.refuse(reading.problems, reading.problem_count)

    def refuse(self, problems: list[Problem], count: int = 0) -> None:
        self.problems += [{"cell": problem.cell, "message": _storable(problem.message)} for problem in problems]
        self.problem_count += count or len(problems)

    def check(self) -> None:
        """Raises ValidationError with every problem, under its cell's address or else under "file"."""
        found = defaultdict(list)
        for problem in self.problems:
            found[problem["cell"] or "file"].append(problem["message"])
        if more := self.problem_count - len(self.problems):
            found["file"].append(f"And {more:,} more problems.")
        if found:
            raise ValidationError(dict(found))


def _storable(text: str) -> str:
    """A refused cell may hold what no database takes."""
    return text.replace("\x00", "\ufffd").encode(errors="replace").decode()


def _short(text: str) -> str:
    return _storable(text if len(text) <= SHOWN_CHARACTERS else f"{text[:SHOWN_CHARACTERS]}…")


def _line(record: Record, factors: list[str]) -> dict[str, Any]:
    texts = {"ref": record.ref, "item": SEPARATOR.join(record.item)}
    texts |= {role: record.text(role) for role in ("failure_mode", "effect", "cause")}
    return {
        "row": record.row + 1,
        **{name: _short(text) for name, text in texts.items()},
        "ratings": {
            key: [record.values["agreed", key]]
            if ("agreed", key) in record.values
            else [rating.value for (_, factor), rating in record.ratings.items() if factor == key]
            for key in factors
        },
    }
