"""What surprises readers of fuzzy OWGA-DEMATEL: links lower and raise causes, and some levels count alike."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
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

# Gives the `cause` and `ref` of the lines at some indexes of a ranking's arrays.
Texts = Callable[[Ints], Sequence[Mapping[str, Any]]]


@dataclass(frozen=True)
class MovedCause:
    node: int  # as `Pooled` numbers it
    name: str
    rank: int
    rank_without_links: int  # without the links into a lowered cause, or out of a raised one; all others stay

    @property
    def id(self) -> int | None:
        """None for a line that states no cause."""
        return self.node // 2 if self.node > 0 else None


@dataclass(frozen=True)
class CauseNotes:
    cause_count: int
    lowered_causes: list[MovedCause]  # by the rank that they would have
    unchecked_count: int  # causes with a link into them whose rank without it was not worked out
    scales: Mapping[str, Scale]
    raised_causes: list[MovedCause] = field(default_factory=list)  # by rank
    unchecked_source_count: int = 0  # as `unchecked_count`, for links out of a cause or its failure modes

    @property
    def merged_levels(self) -> dict[str, list[list[float]]]:
        """By factor, each group of levels that share a triangle."""
        return {key: _sharing_a_triangle(scale) for key, scale in self.scales.items()}

    @property
    def sentences(self) -> list[str]:
        return [*self.link_sentences, *self.level_sentences]

    @property
    def link_sentences(self) -> list[str]:
        lowered = self._moved(self.lowered_causes, "lower", "into it")
        if count := self.unchecked_count:
            lowered.append(f"Links also lead into {_causes(count)} whose rank without them was not worked out.")
        if lowered:
            lowered.append(
                "Fuzzy OWGA-DEMATEL scores what a cause passes on less what it receives, so one link into the worst "
                "cause can send it to last place. Its lines are as dangerous as before."
            )
        raised = self._moved(self.raised_causes, "raise", "out of it and its failure modes")
        if count := self.unchecked_source_count:
            raised.append(f"Links also lead out of {_causes(count)} whose rank without them was not worked out.")
        if raised:
            raised.append(
                "Fuzzy OWGA-DEMATEL counts a link like a line that is rated at the link's strength, so one strong "
                "link can lift a trivial cause to first place, above causes with worse lines."
            )
        return lowered + raised

    def _moved(self, causes: list[MovedCause], verb: str, links: str) -> list[str]:
        sentences = [
            f"The cause “{_shortened(cause.name)}” has rank {cause.rank:,} of {self.cause_count:,}, "
            f"but would have rank {cause.rank_without_links:,} without the links {links}."
            for cause in causes[:MOST_NAMED]
        ]
        if more := len(causes) - len(sentences):
            sentences.append(f"Links {verb} {more:,} more cause{'' if more == 1 else 's'}.")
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


def _causes(count: int) -> str:
    return f"{count:,} cause{'' if count == 1 else 's'}"


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _sharing_a_triangle(scale: Scale) -> list[list[float]]:
    levels: defaultdict[Triangle, list[float]] = defaultdict(list)
    for value, triangle in zip(scale.values, scale.triangles, strict=True):
        levels[triangle].append(value)
    return [values for values in levels.values() if len(values) > 1]


def _ranks_without_links(
    ranking: Ranking, operator: str, receiving: Ints, giving: Ints
) -> tuple[dict[int, int], dict[int, int]]:
    """By rated line: without the links into the cause of each `receiving`, and out of that of each `giving`.

    For as many as there is time for. Causes that pass on most go first.
    """
    if not (len(receiving) or len(giving)):
        return {}, {}
    rated = np.flatnonzero(ranking.ranks)
    effects = LinkEffects(ranking.pooled.only(rated), ranking.alpha, operator)
    # A baseline's ranks are stored. If today's engine gives others, its what-ifs would not be comparable with them.
    if not np.array_equal(effects.ranks, ranking.ranks[rated]):
        return {}, {}
    most = int(np.clip(LINES_SOLVED // len(rated), FEWEST_CHECKED, MOST_CHECKED))

    def ranks(lines: Ints, rank_of: Callable[[int], int | None], count: int) -> dict[int, int]:
        places = np.searchsorted(rated, lines)
        checked = places[np.argsort(-effects.given[places], kind="stable")[:count]].tolist()
        return {int(rated[place]): rank for place in checked if (rank := rank_of(place))}

    # The second kind builds the graph again each time, which is slower.
    fewer = max(most // 4, FEWEST_CHECKED)
    return ranks(receiving, effects.rank_without_links, most), ranks(giving, effects.rank_without_links_out, fewer)


def cause_notes(
    ranking: Ranking, operator: str, scales: Mapping[str, Scale], texts: Texts, *, line: int | Ints | None = None
) -> CauseNotes:
    """For a ranking of causes with that operator. With the index of a `line`, or several, only those are checked."""
    pooled, rated = ranking.pooled, np.flatnonzero(ranking.ranks)
    causes, firsts = np.unique(pooled.causes[rated], return_index=True)
    asked = np.full(len(causes), True) if line is None else np.isin(causes, pooled.causes[line])
    sources, targets = pooled.links.T
    through_modes = pooled.causes[rated[np.isin(pooled.modes[rated], sources)]]
    # One line for each cause to check.
    receiving = rated[firsts[asked & np.isin(causes, targets)]]
    giving = rated[firsts[asked & np.isin(causes, np.concatenate([sources, through_modes]))]]
    without_in, without_out = _ranks_without_links(ranking, operator, receiving, giving)

    def moved(lines: list[int], without: dict[int, int]) -> list[MovedCause]:
        names = [text["cause"] or f"Not stated (line {text['ref']})" for text in texts(np.array(lines, dtype=np.int64))]
        return [
            MovedCause(int(pooled.causes[at]), name, int(ranking.ranks[at]), without[at])
            for at, name in zip(lines, names, strict=True)
        ]

    lowered = sorted((at for at, rank in without_in.items() if rank < ranking.ranks[at]), key=without_in.__getitem__)
    raised = sorted((at for at, rank in without_out.items() if rank > ranking.ranks[at]), key=ranking.ranks.item)
    return CauseNotes(
        cause_count=len(causes),
        lowered_causes=moved(lowered, without_in),
        unchecked_count=len(receiving) - len(without_in),
        scales=scales,
        raised_causes=moved(raised, without_out),
        unchecked_source_count=len(giving) - len(without_out),
    )
