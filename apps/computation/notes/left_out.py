"""The severe and the high-priority lines that a reader who stops at the top of a ranking would miss."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from apps.computation.engines.action_priority import CLASSES
from apps.computation.engines.arrays import Bools, Ints
from apps.computation.engines.ranking import Ranking
from apps.computation.notes.wording import listed

MOST_NAMED = 5


@dataclass(frozen=True)
class LeftOut:
    """Always of the whole worksheet, so that no filter can hide a line. An unrated line is never in the top."""

    ranking: Ranking
    top_k: int  # the top is the lines with this rank or better

    @classmethod
    def past_first(cls, ranking: Ranking, lines: int) -> "LeftOut":
        """For a top of so many lines and their ties. Where causes are ranked, those may belong to fewer causes."""
        first = ranking.order[:lines]
        return cls(ranking, int(ranking.ranks[first[-1]]) if ranking.method.by_cause and len(first) else lines)

    @cached_property
    def _high_priority(self) -> Bools:
        return np.asarray(self.ranking.priorities == CLASSES.index("H"))

    @cached_property
    def mask(self) -> Bools:
        ranks = self.ranking.ranks
        return np.asarray((self.ranking.severe | self._high_priority) & ((ranks == 0) | (ranks > self.top_k)))

    @cached_property
    def named(self) -> Ints:
        """The first few in rank order. Unrated lines come last."""
        order, unrated = self.ranking.order, self.ranking.unrated
        return np.concatenate([order[self.mask[order]], unrated[self.mask[unrated]]])[:MOST_NAMED]

    def describe(self, rows: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
        """The counts and a sentence, which is empty if nothing is left out. `rows` has the `ref` of each of `named`."""
        counts = {
            "count": int(self.mask.sum()),
            "severe_count": int((self.mask & self.ranking.severe).sum()),
            "high_priority_count": int((self.mask & self._high_priority).sum()),
            "unrated_count": int(self.mask[self.ranking.unrated].sum()),
        }
        return {"top_k": self.top_k, **counts, "lines": rows, "sentence": self._sentence(rows, **counts)}

    def _sentence(
        self,
        rows: Sequence[Mapping[str, Any]],
        count: int,
        severe_count: int,
        high_priority_count: int,
        unrated_count: int,
    ) -> str:
        if not count:
            return ""
        kind = "severe or high-priority"
        if count in (severe_count, high_priority_count):
            kind = "severe" if count == severe_count else "high-priority"
        top = f"top {self.top_k:,}"
        if self.ranking.method.by_cause:
            top = "top cause" if self.top_k == 1 else f"{top} causes"
        names = [
            f"line {row['ref']} ({f'rank {rank:,}' if rank else 'unrated'})"
            for row, rank in zip(rows, self.ranking.ranks[self.named].tolist(), strict=True)
        ]
        if more := count - len(names):
            unrated = min(more, unrated_count)
            names.append(f"{more:,} more" + (f" ({unrated:,} unrated)" if unrated else ""))
        return f"{count:,} {kind} {'line lies' if count == 1 else 'lines lie'} outside the {top}: {listed(names)}."
