"""How scores and ranks move with α."""

from dataclasses import dataclass

import numpy as np

from apps.computation.engines.arrays import Floats, Ranks
from apps.computation.engines.method import Method, Options, Pooled

ALPHAS = np.arange(101) / 100
CONSISTENT_STEPS = slice(50, 91, 10)
CONSISTENT_ALPHAS = ALPHAS[CONSISTENT_STEPS]


@dataclass(frozen=True)
class Sweep:
    scores: Floats  # (101, lines)
    ranks: Ranks  # (101, lines)

    @property
    def best(self) -> Ranks:
        return self.ranks.min(axis=0)

    @property
    def worst(self) -> Ranks:
        return self.ranks.max(axis=0)


def sweep(method: Method, pooled: Pooled, options: Options) -> Sweep:
    scores = method.scores(pooled, ALPHAS, options)
    return Sweep(scores, method.ranks(pooled, scores))


def consistent_rank(ranks: Ranks) -> Ranks:
    """By median rank, then mean rank (Cheng, Chang and Chang): ranks at CONSISTENT_ALPHAS (5, lines) -> (lines,)."""
    # One whole number orders by both, and is compared exactly: a relative tie would join neighbours on long lists.
    key = np.median(ranks, axis=0).astype(np.int64) * (ranks.size + 1) + ranks.sum(axis=0)
    return (np.searchsorted(np.sort(key), key) + 1).astype(np.int32)
