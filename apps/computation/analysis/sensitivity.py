"""Over what range of α the top holds. It follows from the stored pooled values quickly enough to follow the slider."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from apps.computation.engines.crossovers import Limit, exact_range, swaps_among, swept_range
from apps.computation.engines.ranking import Ranking
from apps.computation.engines.registry import METHODS
from apps.computation.results import Result
from apps.computation.selectors import Present
from apps.core.errors import invalid
from apps.core.figures import exact, towards

MOST_LINES = 20
# The lists of lines that each end of a range has.
SIDES = ("entering", "leaving", "tying")
_NAMED_IN_A_SENTENCE = 3


@dataclass(frozen=True)
class Stored:
    """A result as the key of a cache."""

    result: Result = field(compare=False)
    key: Any

    @classmethod
    def of(cls, result: Result) -> "Stored":
        return cls(result, result.key)


@lru_cache(maxsize=8)
def _limits(stored: Stored, name: str, alpha: float, operator: str | None, k: int) -> tuple[Limit, Limit]:
    result, method = stored.result, METHODS[name]
    rated = result.pooled.rated
    if method.terms:
        return exact_range(method.terms(result.pooled.only(rated)), alpha, k)
    return swept_range(
        result.sweep_ranks(method, operator), result.ranking(name, alpha, operator).ranks[rated], alpha, k
    )


def holding_range(
    source: Present, ranking: Ranking, operator: str | None = None, k: int | None = None
) -> dict[str, Any] | None:
    """None where the method has no α, or no line is rated. Each end lists its first MOST_LINES lines."""
    rated, k = np.flatnonzero(ranking.ranks), k or source.result.job.summary["top_k"]
    if not (ranking.method.has_alpha and len(rated)):
        return None
    limits = _limits(Stored.of(source.result), ranking.method.name, ranking.alpha, operator, k)
    named = sorted({line for end in limits for side in SIDES for line in getattr(end, side)[:MOST_LINES]})
    texts = dict(zip(named, source.texts(rated[named]), strict=True))
    low, high = (
        {"alpha": end.alpha}
        | {side: [texts[line] for line in getattr(end, side)[:MOST_LINES]] for side in SIDES}
        | {f"{side}_count": len(getattr(end, side)) for side in SIDES}
        for end in limits
    )
    held = {"top_k": k, "exact": ranking.method.terms is not None, "low": low, "high": high}
    return held | {"sentences": holding_sentences(held, ranking)}


def _lines(end: dict[str, Any], side: str, one: str, many: str) -> str:
    refs, count = [line["ref"] for line in end[side][:_NAMED_IN_A_SENTENCE]], end[f"{side}_count"]
    if count <= 1:
        return f"line {refs[0]} {one}" if count else ""
    last = f"{count - len(refs):,} more" if count > len(refs) else refs.pop()
    return f"lines {', '.join(refs)} and {last} {many}"


def _inward(held: dict[str, Any], alpha: float) -> tuple[float, float]:
    """The range's ends, rounded so that every α between them is in the range, and the ranking's own α still is.

    At a crossover itself the lines tie, so the top is another: an end that falls on one moves in by a step.
    """

    def rounded(end: float, goal: float) -> float:
        return towards(end, goal, 2, strictly=held["exact"] and 0 < end < 1)

    low, high = held["low"]["alpha"], held["high"]["alpha"]
    ends = rounded(low, alpha), rounded(high, alpha)
    # A range that is narrower than a step takes more places.
    return ends if ends[0] < ends[1] else (rounded(low, (low + alpha) / 2), rounded(high, (high + alpha) / 2))


def _past(end: dict[str, Any], goal: int, held: dict[str, Any], places: int) -> str:
    """What happens at or past one end of the range, on the way to α = `goal`. Its α is rounded outward."""
    if end.get("tying_count"):
        return f"At exactly {goal}, {_lines(end, 'tying', 'ties', 'tie')} for a place in it."
    moves = [_lines(end, "entering", "comes in", "come in"), _lines(end, "leaving", "drops out", "drop out")]
    if not any(moves):
        return ""
    if held["exact"]:
        where = f"{'Above' if goal else 'Below'} {exact(towards(end['alpha'], (end['alpha'] + goal) / 2, places))}"
    else:
        # The sweep knows its next step, and nothing of the α on the way there.
        where = f"At {exact(towards(end['alpha'], goal, 2, strictly=True))}"
    return f"{where}, {' and '.join(filter(None, moves))}."


def holding_sentences(held: dict[str, Any], ranking: Ranking) -> list[str]:
    k, low, high = held["top_k"], held["low"]["alpha"], held["high"]["alpha"]
    noun = "cause" if ranking.method.by_cause else "line"
    top = f"The top {noun}" if k == 1 else f"The top {k} causes" if ranking.method.by_cause else f"The top {k}"
    s = "s" if k == 1 else ""
    if ranking.ranks.max() <= k and (low, high) == (0, 1):
        return [f"Every rated {noun} is in the top {k}, whatever α."]
    if low == high and held["exact"]:
        return [f"{top} hold{s} only at α = {exact(low)}, where lines tie."]
    places = 2
    if low == high:
        first = f"{top} hold{s} at α = {exact(low)}, but not a step of 0.01 away."
    elif (low, high) == (0, 1):
        first = f"{top} stay{s} the same for every α from 0 to 1."
    else:
        ends = [exact(end) for end in _inward(held, ranking.alpha)]
        # The next sentences take as many places as this one.
        places = max(places, *(len(end.partition(".")[2]) for end in ends))
        first = f"{top} stay{s} the same for α from {' to '.join(ends)}."
    return [first, *filter(None, (_past(held["low"], 0, held, places), _past(held["high"], 1, held, places)))]


def rank_span(source: Present, ranking: Ranking, line: int, operator: str | None = None) -> tuple[int, int] | None:
    """The best and worst rank over the sweep of the line at that index. None without an α, or if it is unrated."""
    if not (ranking.method.has_alpha and ranking.ranks[line]):
        return None
    ranks = source.result.sweep_ranks(ranking.method, operator)[:, np.count_nonzero(ranking.ranks[:line])]
    return int(ranks.min()), int(ranks.max())


def crossovers(
    source: Present, ranking: Ranking, line_ids: list[int] | None = None, k: int | None = None
) -> list[dict[str, Any]]:
    """Every swap among those lines, or else among those in and nearest to the top. None for a method without terms."""
    if line_ids:
        lines = np.flatnonzero(np.isin(source.result.line_ids, line_ids) & (ranking.ranks > 0))
        if missing := set(line_ids) - set(source.result.line_ids[lines].tolist()):
            raise invalid("lines", f"No rated line of this project has the id {min(missing)}.")
    if not (ranking.method.terms and len(ranking.order)):
        return []
    if not line_ids:
        k = k or source.result.job.summary["top_k"]
        limits = _limits(Stored.of(source.result), ranking.method.name, ranking.alpha, None, k)
        entering = np.flatnonzero(ranking.ranks)[
            [line for end in limits for line in end.entering[:_NAMED_IN_A_SENTENCE]]
        ]
        lines = np.union1d(ranking.order[: k + 1][-MOST_LINES:], entering)
    texts = source.texts(lines)
    return [
        {"alpha": alpha, "ahead_above": texts[above], "ahead_below": texts[below]}
        for alpha, above, below in swaps_among(ranking.method.terms(ranking.pooled.only(lines)))
    ]
