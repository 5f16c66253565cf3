"""Sets a method's working out as a table of text, with the columns that its paper has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from apps.computation.analysis.stored import Row
from apps.core.figures import exact, fixed, number, places_apart
from apps.dashboard.explanation import as_two_tuple
from apps.dashboard.working.selectors import WorkingTable

# A cell is some lines of text. All but the first are set smaller, unless its column is a list.
Cell = Sequence[str]


@dataclass(frozen=True)
class Column:
    heading: str
    cell: Callable[[Row], Cell]  # of a rated line
    style: str = ""  # "chosen" for the α that was asked for, or "listing"


def triangle(vertices: Sequence[float], write: Callable[[float, int], str] = fixed) -> str:
    return f"({', '.join(write(vertex, 3) for vertex in vertices)})".replace("-", "−")


def _degrees(by_term: dict[str, float]) -> list[str]:
    return [f"{fixed(degree, 3)} {term}" for term, degree in by_term.items()]


def _factor(key: str) -> Column:
    def cell(row: Row) -> Cell:
        value = row["pooled"][key]
        if "triangles" in row:
            return [triangle(row["triangles"][key], number)]
        if "memberships" in row:
            return [number(value), *_degrees(row["memberships"][key])]
        if "two_tuples" in row:
            return [as_two_tuple(value)]
        used = next((term["value"] for term in row.get("terms", []) if term["factor"] == key), value)
        return [number(used, 3)] if abs(used - value) < 1e-9 else [number(used), f"from {number(value)}"]

    return Column(key, cell)


def _at_alpha(table: WorkingTable, rows: list[Row], step: int) -> Column:
    alpha = table.alphas[step]
    places = places_apart((row["scores"][step] for row in rows if row["rank"]), table.ranking.method.places)

    def cell(row: Row) -> Cell:
        score = row["scores"][step]
        return [
            as_two_tuple(score, places) if "two_tuples" in row else fixed(score, places),
            f"Rank {row['ranks'][step]:,}",
        ]

    return Column(f"α = {exact(alpha)}", cell, "chosen" if alpha == table.ranking.alpha else "")


def columns(table: WorkingTable, rows: list[Row]) -> list[Column]:
    """For some of the table's rows. The factors come first."""
    method = table.ranking.method
    factors = [_factor(key) for key in table.ranking.pooled.factors]
    rank = Column("Rank", lambda row: [f"{row['rank']:,}"], "chosen")
    if table.alphas:
        scores = [_at_alpha(table, rows, step) for step in range(len(table.alphas))]
        return [*factors, *scores, Column("Consistent rank", lambda row: [f"{row['consistent_rank']:,}"])]
    if method.by_cause:
        owga = Column("Fuzzy OWGA value", lambda row: [triangle(row["owga"])])
        return [*factors, owga, Column("Its cause's relation", lambda row: [triangle(row["relation"])]), rank]
    if method.name == "action-priority":
        return [*factors, Column("Action Priority", lambda row: [row["action_priority"]]), rank]
    places = places_apart((row["score"] for row in rows), method.places)
    score = Column(method.title, lambda row: [fixed(row["score"], places)])
    risks = [Column("Risk", lambda row: _degrees(row["risks"]), "listing")] if method.name == "fuzzy-rpn" else []
    return [*factors, *risks, score, rank]


def owga_steps(table: WorkingTable, line: int) -> Row:
    """For a line's own page: how each vertex of its fuzzy OWGA value comes about."""
    (row,) = table.rows(np.array([line]))
    vertices = zip(*row["triangles"].values(), strict=True)
    formulas = [
        {
            "name": name,
            "powers": list(zip(sorted(values, reverse=True), table.weights or [], strict=True)),
            "value": value,
        }
        for name, values, value in zip(("Low", "Middle", "High"), vertices, row["owga"], strict=True)
    ]
    sign = "×" if table.operator == "product" else "+"
    return {"formulas": formulas, "sign": sign, "value": triangle(row["owga"]), "relation": triangle(row["relation"])}
