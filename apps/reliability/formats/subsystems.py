"""A table of subsystems, with their ratings and what else the allocation methods need."""

from dataclasses import dataclass, field

import numpy as np
from django.core.exceptions import ValidationError

from apps.computation.engines.arrays import Floats
from apps.computation.engines.pooling import weighted_mean
from apps.core import limits
from apps.core.figures import exact
from apps.core.tables import column_letter, parse_number
from apps.reliability.engines.allocation import Subsystems, input_problem, rate_of
from apps.reliability.formats.diagram import quoted
from apps.reliability.formats.table import Table, label, synonyms

MOST_SUBSYSTEMS = 1_000
TOO_MANY = f"An allocation is limited to {MOST_SUBSYSTEMS:,} subsystems."
KNOWN = synonyms(
    name="subsystem, subsystems, subsystem name, name",
    expert="expert, rater, seat",
    description="description",
    present_rate="failure rate, present failure rate, current failure rate, present rate, rate, λ, lambda, "
    "failure rate per hour, present failure rate per hour, failure rate (1/h), failure rate (/h)",
    present_reliability="reliability, present reliability, current reliability, R",
    modules="modules, number of modules, n",
    importance="importance",
    operating_hours="operating hours, operating time, operating time (h), hours, time, t",
)
INPUTS = ("present_rate", "present_reliability", "modules", "importance", "operating_hours")
USUAL_FACTORS = {"intricacy", "stateoftheart", "performancetime", "environment"}
# Numbers that are no ratings.
NOT_FACTORS = {"", "no", "nr", "number", "id", "ref", "item", "index", "rank", "notes", "note", "comment", "comments"}
SUMMARIES = {"total", "totals", "sum", "product", "mean", "average"}


@dataclass
class Entry:
    name: str
    description: str = ""
    inputs: dict[str, float] = field(default_factory=dict)
    # By expert, "" where the table names none: a rating or NaN per factor.
    ratings: dict[str, list[float]] = field(default_factory=dict)


@dataclass(frozen=True)
class SubsystemTable:
    factors: list[str]
    entries: list[Entry]
    warnings: list[str]

    def pooled(self, hours: float) -> Subsystems:
        """The experts count alike."""
        ratings = [
            weighted_mean(np.array(list(entry.ratings.values()))[:, None], np.ones(len(entry.ratings)))[0]
            for entry in self.entries
        ]
        names = [entry.name for entry in self.entries]
        return subsystems_of(names, np.array(ratings), [entry.inputs for entry in self.entries], hours)


def subsystems_of(names: list[str], ratings: Floats, inputs: list[dict[str, float]], hours: float) -> Subsystems:
    """A present reliability is over the mission time, and stands for the failure rate that gives it."""

    def column(key: str) -> Floats:
        return np.array([given.get(key, np.nan) for given in inputs], dtype=float)

    implied = [rate_of(reliability, hours) for reliability in column("present_reliability")]
    rates = np.where(np.isnan(column("present_rate")), implied, column("present_rate"))
    return Subsystems(names, ratings, rates, column("modules"), column("importance"), column("operating_hours"))


def input_problems(inputs: dict[str, float]) -> dict[str, str]:
    problems = {key: problem for key, value in inputs.items() if (problem := input_problem(key, value))}
    if {"present_rate", "present_reliability"} <= inputs.keys():
        problems["present_reliability"] = "Give the present failure rate or the present reliability, not both."
    return problems


def read_subsystems(data: bytes, filename: str, sheet: str = "") -> SubsystemTable:
    table = Table(data, filename, KNOWN, sheet)
    if table.header is None:
        raise ValidationError("No column is headed “Subsystem”. Give a header row, then a row for each subsystem.")
    if "modules" not in table.columns:
        # Without AGREE's modules, these are factors like any other.
        table.columns.pop("importance", None)
        if "operating_hours" in table.columns and "time" in label(table.titles[table.columns["operating_hours"]]):
            del table.columns["operating_hours"]
    factors = _factor_columns(table, table.header)
    entries: dict[str, Entry] = {}
    for number, row in table.rows():
        name, expert = table.text(row, "name"), table.text(row, "expert")
        if label(name) in SUMMARIES or (name and not label(name) and sum(cell != "" for cell in row) == 1):
            table.warnings.append(f"Row {number + 1} ({quoted(name)}) is not read as a subsystem.")
        elif not 0 < len(name) <= limits.REF_CHARACTERS:
            table.report(
                number, table.columns["name"], f"A subsystem needs a name of 1 to {limits.REF_CHARACTERS} characters."
            )
        elif min(name) < " ":
            table.report(number, table.columns["name"], f"{quoted(name)} holds a character that is not text.")
        elif expert in (entry := entries.setdefault(name, Entry(name, table.text(row, "description")))).ratings:
            advice = f"for {quoted(expert)}" if expert else "with no “Expert” column to tell the rows apart"
            table.report(number, None, f"{quoted(name)} is listed twice {advice}.")
        else:
            entry.ratings[expert] = [_rating(table, number, column) for column in factors]
            _read_inputs(table, number, entry)
        if len(entries) > MOST_SUBSYSTEMS:
            raise ValidationError(TOO_MANY)
    table.refuse_problems()
    if not entries:
        raise ValidationError("The table has no subsystems below its header.")
    return SubsystemTable([table.titles[column] for column in factors], list(entries.values()), table.warnings)


def _factor_columns(table: Table, header: int) -> list[int]:
    """Every other headed column that holds numbers."""
    factors: dict[str, int] = {}
    rows = [row for _, row in table.rows()]
    for column, title in enumerate(table.titles):
        if column in table.columns.values():
            continue
        key, numeric = label(title), any(parse_number(row[column]) is not None for row in rows)
        if "failurerate" in key:
            table.report(header, column, "Give failure rates per hour, under the header “Failure rate”.")
        elif key in factors:
            table.report(header, column, f"{quoted(title)} heads two columns.")
        elif key in USUAL_FACTORS or (numeric and key not in NOT_FACTORS | SUMMARIES):
            factors[key] = column
        elif numeric and not title:
            table.report(header, column, "This column holds numbers but has no header.")
        elif any(row[column] != "" for row in rows):
            table.warnings.append(f"Column {column_letter(column)} ({quoted(title)}) is not read.")
    if len(factors) > limits.FACTORS:
        raise ValidationError(f"The table has {len(factors)} factors, past the limit of {limits.FACTORS}.")
    return list(factors.values())


def _rating(table: Table, row: int, column: int) -> float:
    value = table.number(row, column)
    if value is not None and not 1 <= value <= 10:
        table.report(row, column, f"{quoted(table.titles[column])} is rated from 1 to 10, not {exact(value)}.")
    return np.nan if value is None else value


def _read_inputs(table: Table, row: int, entry: Entry) -> None:
    read = {key: table.number(row, table.columns[key]) for key in INPUTS if key in table.columns}
    given = {key: value for key, value in read.items() if value is not None}
    for key, value in given.items():
        if entry.inputs.setdefault(key, value) != value:
            table.report(row, table.columns[key], f"An earlier row gives {quoted(entry.name)} another value here.")
    for key, problem in input_problems(entry.inputs).items():
        if key in given:
            table.report(row, table.columns[key], problem)
