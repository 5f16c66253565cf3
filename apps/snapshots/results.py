"""A snapshot's results, as plain figures that are read without running an engine. Arrays have an entry per line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from apps.computation.engines.arrays import Bools, Floats, Ints, Ranks, round_half_up
from apps.computation.engines.method import Method, Pooled
from apps.computation.engines.ranking import Ranking
from apps.core.errors import invalid
from apps.core.figures import exact
from apps.snapshots.sentences import Sentence

# Action Priority classes. Baselines store indexes into this string, so its order must never change.
PRIORITIES = "LMH"


@dataclass(frozen=True)
class MethodResult:
    """One method's ranking, at the project's α and operator."""

    name: str
    title: Sentence
    explanation: Sentence
    has_alpha: bool
    by_cause: bool
    places: int
    scores: Floats  # NaN for an unrated line
    ranks: Ranks  # 0 for an unrated line


@dataclass(frozen=True)
class End:
    """An end of the range of α over which the top k holds, and the lines that cross just past it."""

    alpha: float
    entering: tuple[int, ...]
    leaving: tuple[int, ...]
    # At an end of 0 or 1, the lines that tie for a place in the top there alone.
    tying: tuple[int, ...]


@dataclass(frozen=True)
class AcrossAlpha:
    low: End
    high: End
    exact: bool  # False if `low` and `high` are only the nearest steps of `alphas`
    best: Ranks  # each line's best rank at any α
    worst: Ranks
    alphas: Floats
    lines: tuple[int, ...]  # the highest ranked lines, for a chart
    ranks: Ranks  # (alphas, those lines)


@dataclass(frozen=True)
class Resampled:
    """The ranking in many random draws."""

    draws: int
    chance: Floats  # of being in the top k
    low: Ranks  # the 5th percentile of rank
    high: Ranks  # the 95th
    # The chances from which a line in the top is called firm, and one outside it a contender.
    firm: float
    contending: float
    # What was drawn: "values" for each pooled value from around its mean, or "experts" for the panel, with repeats.
    drawn: str


@dataclass(frozen=True)
class Decisive:
    """Without this seat, these lines enter and leave the top k."""

    seat: int | None  # None where the reader may not know
    entering: tuple[int, ...]
    leaving: tuple[int, ...]


@dataclass(frozen=True)
class Confidence:
    """How far the project's own ranking can be trusted."""

    experts: int  # the seats that count and have rated
    across_alpha: AcrossAlpha | None  # None for a method without α
    resampled: Resampled | None  # None with too few experts, or where some draw cannot be ranked
    decisive: Sequence[Decisive]
    agreement: Sequence[float | None]  # Krippendorff's ordinal alpha, by factor
    obstacle: Sentence | None  # why there are no draws
    caution: Sentence | None  # why the draws' ranges may be too narrow
    # (lines, factors): where a ranked line's value is one expert's rating. None where that was not recorded.
    one_rater: Bools | None
    decisive_known: bool  # False where the method cannot rank without some expert


@dataclass(frozen=True)
class FrozenRanking(Ranking):
    """A ranking that reads its figures from stored results, so that a change to the engines cannot alter them."""

    results: "Results"

    @property
    def rounded(self) -> Floats:
        return super().rounded if self.results.rounded is None else self.results.rounded

    @cached_property
    def severe(self) -> Bools:
        return self.results.severe

    @property
    def severe_from(self) -> int:
        return self.results.severe_from

    @cached_property
    def priorities(self) -> Ints:
        return self.results.priorities

    def figures(self, line: int) -> dict[str, Any]:
        rated, priority = bool(self.ranks[line]), self.priorities[line]
        values = self.pooled.values[line].tolist()
        pooled = {
            key: value if value == value else None for key, value in zip(self.pooled.factors, values, strict=True)
        }
        return {
            "score": float(self.scores[line]) if rated else None,
            "rank": int(self.ranks[line]) if rated else None,
            "rpn": int(self.results.rpn[line]) if rated else None,
            "action_priority": PRIORITIES[priority] if priority >= 0 else None,
            "severe": bool(self.severe[line]),
            "severity_disputed": bool(self.severity_disputed[line]),
            "pooled": pooled,
            "missing": [key for key, value in pooled.items() if value is None],
        }


def _never(*arguments: Any) -> NoReturn:
    raise TypeError("Stored results are not computed again.")


@dataclass(frozen=True)
class Results:
    method: str  # the project's
    alpha: float
    operator: str
    pooled: Pooled
    rpn: Floats  # whole numbers; 0 for an unrated line
    priorities: Ints  # an index into PRIORITIES, or -1
    severe: Bools
    severe_from: int  # the lowest severity that is severe
    methods: dict[str, MethodResult]
    obstacles: dict[str, Sentence]  # by method, why it could not rank these lines
    confidence: Confidence | None  # None unless captured with analyses and some line is ranked
    rounded: Floats | None  # `Ranking.rounded`, or None where that was not recorded
    # The next three are for severity that is rated on the effect. They name effects by id.
    effect_severities: dict[int, float]  # an unrated effect has no entry
    severe_effects: frozenset[int]  # by the rule for lines, so one rating is enough until the team agrees a value
    worst_effects: Ints  # the one that gives each line its severity, or 0

    @property
    def disputed_effects(self) -> set[int]:
        """The effects that are flagged as severe for one rating, although their pooled severity is lower."""
        severities = self.effect_severities
        return {pk for pk in self.severe_effects if round_half_up(np.array(severities[pk])) < self.severe_from}

    def ranking(
        self, method: str | None = None, alpha: float | None = None, operator: str | None = None
    ) -> FrozenRanking:
        """A stored ranking. Raises ValidationError for a method, α or operator that was not stored.

        Any α or operator is accepted if the method does not use it.
        """
        name = method or self.method
        if name in self.obstacles:
            raise invalid("method", str(self.obstacles[name]))
        if not (stored := self.methods.get(name)):
            raise invalid("method", f"No ranking by {name} was stored. Choose one of {', '.join(self.methods)}.")
        if stored.has_alpha and alpha is not None and abs(alpha - self.alpha) > 1e-12:
            raise invalid("alpha", f"No ranking at α = {exact(alpha)} was stored, only at α = {exact(self.alpha)}.")
        if stored.by_cause and operator and operator != self.operator:
            raise invalid("operator", f"No ranking with {operator} was stored, only with {self.operator}.")
        described = Method(
            stored.name,
            str(stored.title),
            str(stored.explanation),
            _never,
            stored.has_alpha,
            places=stored.places,
            by_cause=stored.by_cause,
        )
        return FrozenRanking(self.pooled, described, self.alpha, stored.scores, stored.ranks, self)

    def without_seats(self) -> "Results":
        """The same results, without saying which seats are the decisive ones."""
        if not self.confidence:
            return self
        # Sorted, because a list in seat order would hint at each entry's seat.
        unnamed = sorted(
            (replace(found, seat=None) for found in self.confidence.decisive),
            key=lambda found: (found.entering, found.leaving),
        )
        return replace(self, confidence=replace(self.confidence, decisive=unnamed))
