"""Rank the units of a block diagram by their influence on the system's failure."""

import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from apps.core import limits
from apps.core.figures import exact
from apps.core.output import to_csv, to_table
from apps.reliability.formats.diagram import VERTICES, Json, check, quoted, read_json

COLUMNS = ("rank", "unit", "influence", "redundancy_gain")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("diagram", type=Path, help="a block diagram as JSON")
    parser.add_argument(
        "--double", nargs="+", default=[], metavar="UNIT", help="also show the system with these doubled"
    )
    parser.add_argument("--best", type=int, metavar="N", help="also propose N units to double, one after another")
    parser.add_argument("--format", choices=("table", "csv", "json"), default="table")


def run(arguments: Namespace) -> None:
    with arguments.diagram.open("rb") as file:
        diagram = check(read_json(file.read(limits.UPLOAD_BYTES + 1)))
    if unplaced := diagram.unplaced:
        names = ", ".join(map(quoted, unplaced[:10])) + (" …" if len(unplaced) > 10 else "")
        print(f"warning: defined but not in the structure, so left out: {names}", file=sys.stderr)
    answer = {**diagram.system(), "results": [diagram.figures(unit) for unit in diagram.ranked]}
    if arguments.double:
        answer["what_if"] = diagram.what_if(arguments.double)
    if arguments.best is not None:
        answer["best_to_double"] = diagram.best_to_double(arguments.best)

    rows = [[result[column] for column in COLUMNS] for result in answer["results"]]
    if arguments.format == "json":
        print(json.dumps(answer, indent=2))
    elif arguments.format == "csv":
        if arguments.double or arguments.best:
            print("warning: CSV holds the ranking alone; --double and --best need table or json", file=sys.stderr)
        sys.stdout.write(to_csv(COLUMNS, rows))
    else:
        print(_systems(answer), to_table(("Rank", "Unit", "Influence V", "Gain U"), rows), sep="\n\n")


def _systems(answer: Json) -> str:
    rows = [["As drawn", *answer["system_failure"]]]
    if what_if := answer.get("what_if"):
        rows.append([f"Doubling {', '.join(what_if['doubled'])}", *what_if["system_failure"]])
    for place, step in enumerate(answer.get("best_to_double", []), 1):
        rows.append([f"Best {place}: double {step['unit']}", *step["system_failure"]])
    heights = f"Membership {exact(answer['membership'])}, upper membership {exact(answer['upper_membership'])}"
    return f"{to_table(('System failure', *VERTICES), rows)}\n{heights}"
