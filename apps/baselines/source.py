"""Lets the ranking page and its API route show a baseline in place of the current results."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from apps.baselines.models import Baseline
from apps.baselines.selectors import find_baseline, frozen_snapshot
from apps.computation.engines.arrays import Bools, Ints
from apps.computation.selectors import Freshness
from apps.projects.models import Member
from apps.projects.scales import Scale
from apps.snapshots.results import FrozenRanking
from apps.snapshots.snapshot import Snapshot
from apps.snapshots.visibility import visible_to
from apps.worksheets.models import SEPARATOR


@dataclass(frozen=True)
class Frozen:
    """A `RankingSource` that reads a baseline."""

    baseline: Baseline
    snapshot: Snapshot

    @property
    def freshness(self) -> Freshness:
        baseline = self.baseline
        return Freshness("current", baseline.revision, baseline.frozen_at, f"baseline.{baseline.pk}.{baseline.status}")

    @property
    def top_k(self) -> int:
        return self.snapshot.settings.top_k

    @property
    def operator(self) -> str:
        return self.snapshot.settings.operator

    @property
    def method_title(self) -> str:
        """The title of the method that the project ranked by."""
        return self.ranking().method.title

    def scales(self) -> dict[str, Scale]:
        return {factor.key: factor.scale for factor in self.snapshot.factors}

    def ranking(
        self, method: str | None = None, alpha: float | None = None, operator: str | None = None
    ) -> FrozenRanking:
        assert self.snapshot.results
        return self.snapshot.results.ranking(method, alpha, operator)

    def texts(self, lines: Sequence[int] | Ints) -> list[dict[str, Any]]:
        return [self.snapshot.ranked_texts(line) for line in lines]

    def of_item(self, path: str) -> Bools:
        below = path + SEPARATOR
        return np.array([item == path or item.startswith(below) for item in self.snapshot.lines.columns["item"]], bool)


def frozen(member: Member, wanted: str | int) -> Frozen:
    """The ranking source for a baseline's id, or for "approved". Refuses an expert in a blind round."""
    baseline = find_baseline(member, wanted)
    return Frozen(baseline, visible_to(member, frozen_snapshot(baseline)))
