"""The methods side by side."""

import numpy as np

from apps.computation.analysis.job import OVER_ALPHA
from apps.computation.analysis.stored import Analysis, Row, Rows
from apps.computation.engines.arrays import Ints
from apps.computation.engines.comparison import REFERENCE
from apps.computation.engines.registry import METHODS
from apps.core.errors import invalid

ORDERS = ("rank", "move")


def usable_methods(found: Analysis) -> list[str]:
    return [name for name in METHODS if f"ranks.{name}" in found.arrays]


def leading_method(found: Analysis, method: str | None = None) -> str:
    """The method that orders the lines: the one asked for, or the project's if it can rank, or RPN."""
    for entry in found.summary.get("methods", []):
        if entry["method"] == method and entry["obstacle"]:
            raise invalid("method", entry["obstacle"])
    own = found.summary["method"]
    return method or (own if own in usable_methods(found) else REFERENCE)


def comparison_rows(found: Analysis, method: str, order: str = "rank") -> Rows:
    """For the analysis of "methods": the rated lines by that method's rank, or by how far it moves them against RPN."""
    usable = usable_methods(found)
    if method not in usable:
        return Rows(np.empty(0, dtype=np.int64), lambda lines: [])
    ranks, moves = found.arrays[f"ranks.{method}"], found.arrays[f"moves.{method}"]
    over_alpha = {figure: found.arrays.get(f"{figure}.{method}") for figure in OVER_ALPHA}

    def make(lines: Ints) -> list[Row]:
        return [
            text
            | found.flags(line)
            | {
                "ranks": {name: int(found.arrays[f"ranks.{name}"][line]) for name in usable},
                "move": int(moves[line]),
                **{figure: None if row is None else int(row[line]) for figure, row in over_alpha.items()},
            }
            for text, line in zip(found.lines(lines), lines, strict=True)
        ]

    lines = np.lexsort((ranks, -np.abs(moves)) if order == "move" else (ranks,))
    return Rows(lines[ranks[lines] > 0], make)
