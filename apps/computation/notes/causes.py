"""What surprises readers of fuzzy OWGA-DEMATEL: a link into a cause lowers it, and some levels count alike."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from apps.computation.engines.arrays import Ints
from apps.computation.engines.owga_dematel import LinkEffects
from apps.computation.engines.ranking import Ranking
from apps.computation.notes.wording import listed
from apps.core.figures import exact
from apps.projects.scales import Scale, Triangle

# Each cause that is checked takes a solve of the whole graph, so the larger the worksheet, the fewer are checked.
MOST_CHECKED, FEWEST_CHECKED, LINES_SOLVED = 100, 5, 250_000
MOST_NAMED = 3
_LONGEST_NAME = 80
_COUNTS = {2: "two", 3: "three", 4: "four", 5: "five", 6: "six", 7: "seven", 8: "eight", 9: "nine"}

# Gives the `cause` of the lines at some indexes of a ranking's arrays.
Texts = Callable[[Ints], Sequence[Mapping[str, Any]]]


@dataclass(frozen=True)
class LoweredCause:
    node: int  # as `Pooled` numbers it
    name: str
    rank: int
    rank_without_links: int  # without the links into this cause; all others stay

    @property
    def id(self) -> int:
        return self.node // 2


@dataclass(frozen=True)
class CauseNotes:
    cause_count: int
    lowered_causes: list[LoweredCause]  # by the rank that they would have
    unchecked_count: int  # causes with a link into them whose rank without it was not worked out
    scales: Mapping[str, Scale]

    @property
    def merged_levels(self) -> dict[str, list[list[float]]]:
        """By factor, each group of levels that share a triangle."""
        return {key: _sharing_a_triangle(scale) for key, scale in self.scales.items()}

    @property
    def sentences(self) -> list[str]:
        return [*self.link_sentences, *self.level_sentences]

    @property
    def link_sentences(self) -> list[str]:
        sentences = [
            f"The cause “{_shortened(cause.name)}” has rank {cause.rank:,} of {self.cause_count:,}, "
            f"but would have rank {cause.rank_without_links:,} without the links into it."
            for cause in self.lowered_causes[:MOST_NAMED]
        ]
        if more := len(self.lowered_causes) - len(sentences):
            sentences.append(f"Links lower {more:,} more cause{'' if more == 1 else 's'}.")
        if count := self.unchecked_count:
            noun = "cause" if count == 1 else "causes"
            sentences.append(f"Links also lead into {count:,} {noun} whose rank without them was not worked out.")
        if sentences:
            sentences.append(
                "Fuzzy OWGA-DEMATEL scores what a cause passes on less what it receives, so one link into the worst "
                "cause can send it to last place. Its lines are as dangerous as before."
            )
        return sentences

    @property
    def level_sentences(self) -> list[str]:
        """One sentence, or none if every level has a triangle of its own."""
        factors: defaultdict[str, list[str]] = defaultdict(list)
        for key, groups in self.merged_levels.items():
            if groups:
                terms = len(set(self.scales[key].triangles))
                pairs = [f"{listed([exact(value) for value in group[:-1]])} as {exact(group[-1])}" for group in groups]
                subject = "one term treats" if terms == 1 else f"{_COUNTS.get(terms, terms)} terms treat"
                factors[f"its {subject} {listed(pairs)}"].append(key)
        if not factors:
            return []
        clauses = [
            clause if len(keys) == len(self.scales) else f"for {listed(keys)}, {clause}"
            for clause, keys in factors.items()
        ]
        return [f"Fuzzy OWGA-DEMATEL reads a rating that has no range as a fuzzy term: {'; '.join(clauses)}."]


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _sharing_a_triangle(scale: Scale) -> list[list[float]]:
    levels: defaultdict[Triangle, list[float]] = defaultdict(list)
    for value, triangle in zip(scale.values, scale.triangles, strict=True):
        levels[triangle].append(value)
    return [values for values in levels.values() if len(values) > 1]


def _ranks_without_links(ranking: Ranking, operator: str, lines: Ints) -> dict[int, int]:
    """By line, for as many of those rated lines as there is time for. Causes that pass on most go first."""
    rated = np.flatnonzero(ranking.ranks)
    effects = LinkEffects(ranking.pooled.only(rated), ranking.alpha, operator)
    # A baseline's ranks are stored. If today's engine gives others, its what-ifs would not be comparable with them.
    if not np.array_equal(effects.ranks, ranking.ranks[rated]):
        return {}
    places = np.searchsorted(rated, lines)
    most = int(np.clip(LINES_SOLVED // len(rated), FEWEST_CHECKED, MOST_CHECKED))
    checked = places[np.argsort(-effects.given[places], kind="stable")[:most]].tolist()
    return {int(rated[place]): rank for place in checked if (rank := effects.rank_without_links(place))}


def cause_notes(
    ranking: Ranking, operator: str, scales: Mapping[str, Scale], texts: Texts, *, line: int | None = None
) -> CauseNotes:
    """For a ranking of causes with that operator. With the index of a `line`, only its cause is checked."""
    pooled, rated = ranking.pooled, np.flatnonzero(ranking.ranks)
    causes, firsts = np.unique(pooled.causes[rated], return_index=True)
    receiving = np.isin(causes, pooled.links[:, 1])
    if line is not None:
        receiving &= causes == pooled.causes[line]
    lines = rated[firsts[receiving]]  # one for each cause to check
    without = _ranks_without_links(ranking, operator, lines) if len(lines) else {}
    lower = sorted((at for at, rank in without.items() if rank < ranking.ranks[at]), key=without.__getitem__)
    lowered = [
        LoweredCause(int(pooled.causes[at]), text["cause"], int(ranking.ranks[at]), without[at])
        for at, text in zip(lower, texts(np.array(lower, dtype=np.int64)), strict=True)
    ]
    return CauseNotes(len(causes), lowered, len(lines) - len(without), scales)
