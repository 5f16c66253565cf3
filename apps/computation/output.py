"""A ranking as CSV for programs, the same from the command line and the API."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from apps.core.output import to_csv

_COLUMNS = ("rank", "ref", "item", "failure_mode", "cause", "score", "rpn", "action_priority", "severe")


def ranking_csv(rows: Iterable[Mapping[str, Any]], factors: Sequence[str]) -> str:
    cells = ([*(row[name] for name in _COLUMNS), *(row["pooled"][key] for key in factors)] for row in rows)
    return to_csv([*_COLUMNS, *factors], cells)
