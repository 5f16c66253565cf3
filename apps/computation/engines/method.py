"""The interface that every ranking method has."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from apps.computation.engines.arrays import Bools, Floats, Ints, Ranks, rank

DEFAULT_METHOD = "2tuple-lowga"
DEFAULT_ALPHA = 0.7
DEFAULT_OPERATOR = "power-sum"
OPERATORS = (DEFAULT_OPERATOR, "product")


@dataclass(frozen=True)
class Pooled:
    """A worksheet after pooling. A method is given rated lines only, so it meets no NaN."""

    factors: tuple[str, ...]  # keys, S, O and D first
    bounds: Floats  # (factors, 2): the ends of each scale
    values: Floats  # (lines, factors)
    triangles: Floats  # (lines, factors, 3)
    # Causes and modes are nodes of one graph. A cause is numbered 2 × its id, and a mode 2 × its id + 1.
    causes: Ints  # (lines,); a line without a cause has a negative number of its own
    modes: Ints  # (lines,)
    links: Ints = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))  # (links, 2): from, to
    link_triangles: Floats = field(default_factory=lambda: np.empty((0, 3)))  # (links, 3)
    # (lines,): the highest rating of severity that no agreed value has settled, or NaN. None where that is not known.
    highest_severity: Floats | None = None

    @property
    def rated(self) -> Bools:
        return np.asarray(~np.isnan(self.values).any(axis=1))

    @property
    def one_to_ten(self) -> bool:
        """Whether S, O and D all run from 1 to 10."""
        return self.factors[:3] == ("S", "O", "D") and bool((self.bounds[:3] == (1, 10)).all())

    def only(self, lines: Bools | Ints) -> "Pooled":
        return replace(
            self,
            values=self.values[lines],
            triangles=self.triangles[lines],
            causes=self.causes[lines],
            modes=self.modes[lines],
            highest_severity=None if self.highest_severity is None else self.highest_severity[lines],
        )


@dataclass(frozen=True)
class Options:
    """What a method may be told besides α."""

    operator: str = DEFAULT_OPERATOR
    # Fuzzy RPN's membership functions and rules as JSON; None for the built-in ones.
    fuzzy_system: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    explanation: str
    # (alphas,) -> (alphas, lines) where `has_alpha`, otherwise (1, lines). Higher is riskier.
    scores: Callable[[Pooled, Floats, Options], Floats]
    has_alpha: bool = False
    # Why the method cannot rank this worksheet, or "" if it can.
    obstacle: Callable[[Pooled], str] = lambda pooled: ""
    # Decimal places worth showing.
    places: int = 3
    # Where the order at every α is that of Σ wᵢtᵢ: those terms, (lines, factors). They give exact crossovers.
    terms: Callable[[Pooled], Floats] | None = None
    # Whether it ranks causes, from the lines' triangles. One line's ratings can then move another's score.
    by_cause: bool = False

    def ranks(self, pooled: Pooled, scores: Floats) -> Ranks:
        """Ranks along the last axis. Where causes are ranked, a line has its cause's rank among the causes."""
        if not self.by_cause:
            return rank(scores)
        _, first_line, cause = np.unique(pooled.causes, return_index=True, return_inverse=True)
        return rank(scores[..., first_line])[..., cause]
