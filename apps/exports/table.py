"""A table as the workbook and the CSV file both take it. Cells are made a row at a time, as they are written."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from apps.imports.reading.roles import IGNORE, Role

Value = str | float | date | None


class Marked(NamedTuple):
    """A value that should catch the eye."""

    value: Value
    tone: str  # "danger" or "warning"


Cell = Value | Marked


@dataclass(frozen=True)
class Column:
    heading: str
    # Given a line's index; or, where `of_detail`, one of the line's details.
    cell: Callable[[Any], Cell]
    # In characters. A column of text that holds little is made narrower.
    width: float
    # What an import takes it for.
    role: Role = IGNORE
    # "text", "centred" or "date"; or else a number format.
    style: str = "text"
    group: str = ""
    of_detail: bool = False
    # Whether it is there to be filled in, and the cells that list what it may hold.
    entry: bool = False
    choices: str = ""


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    columns: Sequence[Column]
    lines: Sequence[int]
    # What stands over the headings, as pairs of a label and its text: the project's header, run together, and then
    # the facts, one to a row. The note follows them.
    header: Sequence[tuple[str, str]] = ()
    facts: Sequence[tuple[str, str]] = ()
    note: str = ""
    # By line, what takes a row each. The first shares the line's row.
    details: Mapping[int, Sequence[Any]] = field(default_factory=dict)

    def rows(self, lines: Sequence[int] | None = None) -> Iterator[list[Cell]]:
        for line in self.lines if lines is None else lines:
            first, *further = self.details.get(line) or [None]
            yield [
                (None if first is None else column.cell(first)) if column.of_detail else column.cell(line)
                for column in self.columns
            ]
            for detail in further:
                yield [column.cell(detail) if column.of_detail else None for column in self.columns]


def plain(cell: Cell) -> Value:
    return cell.value if isinstance(cell, Marked) else cell
