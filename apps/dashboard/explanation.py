"""How one line's score came about, in the order a person would work it out."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from apps.computation.engines.arrays import round_half_up
from apps.computation.engines.ranking import Ranking
from apps.computation.engines.two_tuple_lowga import two_tuple
from apps.computation.engines.weights import maximal_entropy_weights
from apps.core.figures import number
from apps.projects.models import Factor


@dataclass(frozen=True)
class Term:
    factor: str
    value: float
    weight: float | None


@dataclass(frozen=True)
class Working:
    """`form` says how the terms combine: "product", "powers", "sum" or "table"."""

    form: str
    rounded: bool
    terms: list[Term]


# A method that is not here shows its explanation alone.
_FORMS = {
    "rpn": ("product", True),
    "action-priority": ("table", True),
    "me-owa": ("sum", False),
    "lowga": ("powers", True),
    "2tuple-lowga": ("powers", False),
}


def as_two_tuple(value: float, places: int = 3) -> str:
    level, distance = two_tuple(value)
    return f"(s{level}, {number(distance, places)})".replace("-", "−")


def working(ranking: Ranking, line: int) -> Working | None:
    if ranking.method.name not in _FORMS:
        return None
    form, rounded = _FORMS[ranking.method.name]
    values, keys = ranking.pooled.values[line], ranking.pooled.factors
    values = round_half_up(values) if rounded else values
    if not ranking.method.has_alpha:
        terms = [Term(key, float(value), None) for key, value in zip(keys, values, strict=True)]
        return Working(form, rounded, terms[:3] if form == "table" else terms)
    weights = maximal_entropy_weights(len(keys), np.array([ranking.alpha]))[0]
    worst_first = zip(np.argsort(-values, kind="stable"), weights, strict=True)
    return Working(form, rounded, [Term(keys[at], float(values[at]), float(weight)) for at, weight in worst_first])


def pooled_cell(ranking: Ranking, line: int, factor: Factor) -> dict[str, Any] | None:
    """None where nobody has rated it, or the factor is newer than the result."""
    if factor.key not in ranking.pooled.factors:
        return None
    column = ranking.pooled.factors.index(factor.key)
    if np.isnan(value := float(ranking.pooled.values[line, column])):
        return None
    return {
        "value": value,
        "label": factor.scale.nearest(value).label,
        "two_tuple": as_two_tuple(value),
        "triangle": ranking.pooled.triangles[line, column].tolist(),
    }
