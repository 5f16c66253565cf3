"""Share a system's reliability goal among its subsystems."""

import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from django.core.exceptions import ValidationError

from apps.computation.engines.method import DEFAULT_ALPHA
from apps.core.figures import exact
from apps.core.output import to_csv, to_table
from apps.core.tables import read_file
from apps.reliability.engines.allocation import DEFAULT_METHOD, METHODS, Goal, allocate, weighting
from apps.reliability.formats.diagram import quoted
from apps.reliability.formats.numbers import complement
from apps.reliability.formats.subsystems import read_subsystems

COLUMNS = ("subsystem", "failure_rate", "mtbf", "reliability")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a spreadsheet with a Subsystem column and one column per factor")
    parser.add_argument("--reliability", type=float, required=True, metavar="R", help="the goal, such as 0.95")
    parser.add_argument("--hours", type=float, required=True, metavar="T", help="the mission time")
    parser.add_argument("--method", choices=METHODS, default=DEFAULT_METHOD, help="default: %(default)s")
    parser.add_argument("--alpha", type=float, default=DEFAULT_ALPHA, help="for me-owa, 0 to 1; default: %(default)s")
    parser.add_argument("--sheet", default="", metavar="NAME", help="the workbook's sheet to read")
    parser.add_argument("--format", choices=("table", "csv", "json"), default="table")


def run(arguments: Namespace) -> None:
    method = METHODS[arguments.method]
    try:
        goal = Goal(arguments.reliability, arguments.hours)
        table = read_subsystems(read_file(arguments.file), arguments.file.name, arguments.sheet)
        for warning in table.warnings:
            print(f"warning: {warning}", file=sys.stderr)
        subsystems = table.pooled(goal.hours)
        results = allocate(subsystems, goal, method, arguments.alpha)
    except ValueError as error:
        raise ValidationError(str(error)) from None

    alpha = arguments.alpha if method.name == "me-owa" else None
    factors = table.factors if "ratings" in method.needs else []
    rows = [[result[column] for column in COLUMNS] for result in results]
    if arguments.format == "json":
        answer = {"method": method.name, "alpha": alpha, "factors": factors, "system_failure_rate": goal.failure_rate}
        weights = weighting(subsystems, method, arguments.alpha)
        results = [result | weight for result, weight in zip(results, weights, strict=True)]
        print(json.dumps({**answer, "results": results}, indent=2))
    elif arguments.format == "csv":
        sys.stdout.write(to_csv(COLUMNS, rows))
    else:
        at = "" if alpha is None else f" at α = {exact(alpha)}"
        on = f", on {', '.join(quoted(factor) for factor in factors)}" if factors else ""
        print(f"{method.title}{at}{on}\nSystem failure rate: {goal.failure_rate:.6g} per hour\n")
        shown = [[*row[:3], complement(1 - row[3])] for row in rows]
        print(to_table(("Subsystem", "Failures per hour", "MTBF, hours", "Reliability"), shown))
