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

MOST_LINES = 20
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
    named = sorted({line for end in limits for line in end.entering[:MOST_LINES] + end.leaving[:MOST_LINES]})
    texts = dict(zip(named, source.texts(rated[named]), strict=True))
    low, high = (
        {
            "alpha": end.alpha,
            "entering": [texts[line] for line in end.entering[:MOST_LINES]],
            "leaving": [texts[line] for line in end.leaving[:MOST_LINES]],
            "entering_count": len(end.entering),
            "leaving_count": len(end.leaving),
        }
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


def holding_sentences(held: dict[str, Any], ranking: Ranking) -> list[str]:
    k, low, high = held["top_k"], held["low"]["alpha"], held["high"]["alpha"]
    noun = "cause" if ranking.method.by_cause else "line"
    top = f"The top {noun}" if k == 1 else f"The top {k} causes" if ranking.method.by_cause else f"The top {k}"
    s = "s" if k == 1 else ""
    if ranking.ranks.max() <= k and (low, high) == (0, 1):
        return [f"Every rated {noun} is in the top {k}, whatever α."]
    if (low, high) == (0, 1):
        return [f"{top} stay{s} the same for every α from 0 to 1."]
    if low == high:
        why = ", where lines tie" if held["exact"] else ""
        return [f"{top} hold{s} only at α = {low:g}{why}."]
    places = 2 if round(low, 2) < round(high, 2) else 4
    sentences = [f"{top} stay{s} the same for α from {round(low, places):g} to {round(high, places):g}."]
    for word, end in (("Below", held["low"]), ("Above", held["high"])):
        moves = [_lines(end, "entering", "comes in", "come in"), _lines(end, "leaving", "drops out", "drop out")]
        if any(moves):
            sentences.append(f"{word} {round(end['alpha'], places + 1):g}, {' and '.join(filter(None, moves))}.")
    return sentences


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
