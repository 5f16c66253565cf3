"""Every method's ranking of one worksheet, side by side."""

from dataclasses import dataclass

import numpy as np

from apps.computation.engines.arrays import Ranks, rank
from apps.computation.engines.method import Options, Pooled
from apps.computation.engines.ranking import Ranking, rank_lines
from apps.computation.engines.registry import METHODS

REFERENCE = "rpn"


@dataclass(frozen=True)
class Compared:
    ranks: Ranks  # (lines,), 0 for an unrated line
    moves: Ranks  # (lines,): places gained against RPN
    distinct: int  # how many different ranks it gives
    tied: int  # how many lines, or causes where it ranks those, share their rank with another


def _places(ranking: Ranking) -> Ranks:
    """Ranks among lines, which a cause's rank among causes is not."""
    places, rated = ranking.ranks.copy(), ranking.ranks > 0
    if ranking.method.by_cause:
        places[rated] = rank(ranking.scores[rated])
    return places


def compare(pooled: Pooled, alpha: float, options: Options) -> dict[str, Compared | str]:
    """By method name: its ranks, or why it cannot rank this worksheet."""
    reference = rank_lines(pooled, METHODS[REFERENCE], alpha, options).ranks
    results: dict[str, Compared | str] = {}
    for name, method in METHODS.items():
        try:
            ranking = rank_lines(pooled, method, alpha, options)
        except ValueError as obstacle:
            results[name] = str(obstacle)
            continue
        ranks = ranking.ranks[ranking.ranks > 0]
        if method.by_cause:
            ranks = ranks[np.unique(pooled.causes[ranking.ranks > 0], return_index=True)[1]]
        _, sizes = np.unique(ranks, return_counts=True)
        results[name] = Compared(ranking.ranks, reference - _places(ranking), len(sizes), int(sizes[sizes > 1].sum()))
    return results
