"""What the reader is told, and what it gives back."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError

from apps.core.tables import address
from apps.imports.reading.roles import Column, Role
from apps.projects.kinds import DEFAULT_KIND, KINDS
from apps.projects.kinds.kind import Kind
from apps.projects.scales import Scale

MOST_PROBLEMS = 1_000
# Stands in for a failure mode or an effect that a row lacks. Later imports find it by this text.
NOT_STATED = "Not stated"
# The kinds of `Doubt`: later ratings contradict an agreed value; one rating of S is severe, though the panel's is not.
CHALLENGED, SEVERE = "challenged", "severe"
# The panel's values, by a line's reference or an effect's name, and then by factor.
PanelValues = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class Factor:
    key: str
    name: str
    scale: Scale


@dataclass(frozen=True)
class Choices:
    """A user's corrections. What is left empty is worked out from the file."""

    sheet: str = ""
    scale: str = ""
    encoding: str = ""
    # The header's last row, counted from 1.
    header_row: int | None = None
    columns: Mapping[int, Role] = field(default_factory=dict)
    # Whether a blank may mean "same as above".
    fill_down: bool = True
    # The project that the file is bound for: its factors, whose scales hold if `settled`, and its seats' names.
    factors: tuple[Factor, ...] = ()
    settled: bool = False
    seats: tuple[str, ...] = ()
    # The kind of FMEA to read it as. With None, it is the one that an export declares, or else classic.
    kind: Kind | None = None
    # The project's values now. They stand in for those of an export that does not declare what it was written with.
    present_values: Callable[[], PanelValues] = dict


class Rating(NamedTuple):
    value: float
    low: float | None = None
    high: float | None = None


@dataclass(slots=True)
class Record:
    """One line, or one effect. Its row counts from 0, and the seat of a sheet that names none is ""."""

    row: int
    ref: str = ""
    # False where `ref` is only the line's position.
    own_ref: bool = False
    # True where `ref` is one that an earlier line has, with a suffix.
    repeats_ref: bool = False
    item: tuple[str, ...] = ()
    # By role: the line's fields and its action's.
    texts: dict[str, str] = field(default_factory=dict)
    kept: dict[str, str] = field(default_factory=dict)
    # By seat and factor.
    ratings: dict[tuple[str, str], Rating] = field(default_factory=dict)
    comments: dict[tuple[str, str], str] = field(default_factory=dict)
    # By role and factor: "agreed", "pooled" and "revised".
    values: dict[tuple[str, str], float] = field(default_factory=dict)
    rpn: float | None = None
    # From an export's doubts: the factors whose agreed value is contradicted, and whether one rating is severe.
    challenged: tuple[str, ...] = ()
    severe_by_one: bool = False
    # Further actions, from the rows below, each with its texts by role and its revised ratings by factor.
    more_actions: list[tuple[dict[str, str], dict[str, float]]] = field(default_factory=list)
    # Where the line's effects stand in several rows: each row that has an S, with the effects that go with it.
    parts: tuple["Record", ...] = ()
    # The effect whose ratings of severity the line has been given.
    worst_effect: str = ""

    def text(self, role: str) -> str:
        return self.texts.get(role, "")


class Doubt(NamedTuple):
    """What an export says against one of the panel's values, since its ratings alone do not show it."""

    kind: str  # CHALLENGED or SEVERE
    ref: str
    factor: str
    # The value in doubt. Once the file has another in its place, the doubt no longer applies.
    value: float


class Problem(NamedTuple):
    message: str
    cell: str = ""

    def __str__(self) -> str:
        return f"{self.cell}: {self.message}" if self.cell else self.message


@dataclass
class Reading:
    sheet: str
    # The first and last row of the header, counted from 0.
    header: tuple[int, int] = (0, 0)
    columns: list[Column] = field(default_factory=list)
    # "10", "7" or "5"; "" where the scales are the project's or the file's own.
    scale: str = ""
    factors: list[Factor] = field(default_factory=list)
    # Each seat's weight, or None where the file gives none.
    seats: dict[str, float | None] = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    left_out: list[tuple[int, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    problem_count: int = 0
    # Every sheet of the file, with how many rated lines it has.
    sheets: dict[str, int] = field(default_factory=dict)
    # What a file of our own says of its project: "method", "alpha", "purpose" and so on.
    settings: dict[str, str] = field(default_factory=dict)
    links: list[tuple[str, ...]] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    # The rows that have something in a column of each factor, good or bad.
    rated_rows: int = 0
    # Of a text file.
    encoding: str = ""
    # The factors as a file of our own states them.
    declared_factors: list[Factor] = field(default_factory=list)
    kind: Kind = field(default_factory=lambda: KINDS[DEFAULT_KIND])
    # The texts above the header.
    titles: list[str] = field(default_factory=list)
    # Where effects have rows of their own: a record for each, with its name as `ref`.
    effects: "Reading | None" = None
    # Of an export: a panel's cell that still has this value was not edited.
    exported: PanelValues = field(default_factory=dict)
    # Whether failure modes are to be taken exactly as they are written.
    literal: bool = False

    @property
    def is_rating_sheet(self) -> bool:
        return self.settings.get("purpose") == "rating sheet"

    def fuzzy_system(self) -> Any:
        """The one that an export declares, unchecked; or None. Raises ValidationError."""
        try:
            return json.loads(self.settings.get("fuzzy_system") or "null")
        except (ValueError, RecursionError):
            raise ValidationError("The fuzzy system is not JSON.") from None

    def having(self, *kinds: str) -> list[Column]:
        return [column for column in self.columns if column.role.kind in kinds]

    def refuse(self, message: str, row: int | None = None, column: int = 0) -> None:
        self.problem_count += 1
        if len(self.problems) < MOST_PROBLEMS:
            self.problems.append(Problem(message, "" if row is None else address(row, column)))

    def refuse_effect(self, message: str, effect: Record) -> None:
        """By the address of its name in the table of effects."""
        assert self.effects
        table = Reading(self.effects.sheet)
        table.refuse(message, effect.row, self.effects.having("effect")[0].index)
        self.take_problems(table)

    def take_problems(self, other: "Reading") -> None:
        """Those of another table of the file."""
        sheet = "" if other.sheet == self.sheet else f"{other.sheet}!"
        self.problems += [problem._replace(cell=problem.cell and sheet + problem.cell) for problem in other.problems]
        self.problem_count += other.problem_count

    def check(self) -> None:
        """Raises ValidationError with every problem."""
        if self.problems:
            more = self.problem_count - len(self.problems)
            raise ValidationError([*map(str, self.problems), *([f"And {more:,} more."] if more else [])])


def quoted(name: str) -> str:
    return f"“{name[:80]}{'…' * (len(name) > 80)}”"


def some(things: Iterable[object], most: int = 8, separator: str = "") -> str:
    """ "4, 7 and 9", or the first few and how many more. A `separator` takes the place of the commas and the "and"."""
    texts = [str(thing) for thing in things]
    if len(texts) > most:
        texts[most:] = [f"{len(texts) - most:,} more"]
    if separator:
        return separator.join(texts)
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def rows_named(rows: Iterable[int]) -> str:
    numbers = [row + 1 for row in dict.fromkeys(rows)]
    return f"row{'s' * (len(numbers) > 1)} {some(numbers)}"
