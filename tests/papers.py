"""The papers' case studies, which are also the demo, and their right answers."""

import csv
import json
from pathlib import Path

CASES = Path(__file__).parent.parent / "apps" / "operations" / "cases"
ANSWERS = Path(__file__).parent / "cases"


def rows(name):
    with (CASES / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def expected(name):
    return json.loads((ANSWERS / f"{name}.expected.json").read_text(encoding="utf-8"))
