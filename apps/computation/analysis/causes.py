"""Causes ranked by fuzzy OWGA-DEMATEL, whatever the project's own method."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from apps.computation.analysis.sensitivity import Stored
from apps.computation.analysis.stored import Row, Rows
from apps.computation.engines.action_priority import CLASSES
from apps.computation.engines.arrays import Floats, Ints, Ranks, rank
from apps.computation.engines.method import Pooled
from apps.computation.engines.owga_dematel import METHOD, Influence, SingularLoop, influence, singular_loop
from apps.computation.engines.ranking import Ranking
from apps.computation.engines.rpn import rpn
from apps.computation.selectors import Present
from apps.core.errors import invalid
from apps.projects.models import Project
from apps.worksheets.links.selectors import End, ends_named

_NAMED_IN_A_LOOP = 12


@dataclass(frozen=True)
class _Solved:
    influence: Influence
    causes: Ints  # places in `influence`, in rank order
    ranks: Ranks  # of those
    rpn: Floats  # of those, the highest among each one's lines
    rpn_ranks: Ranks
    edges: Ints  # (edges, 2): the distinct causes and modes of rated lines, as nodes


@lru_cache(maxsize=4)
def _solve(stored: Stored, alpha: float, operator: str) -> _Solved | None:
    pooled = stored.result.pooled.only(stored.result.pooled.rated)
    if not len(pooled.causes):
        return None
    if (loop := singular_loop(pooled)).size:
        raise SingularLoop(loop)
    found = influence(pooled, alpha, operator)
    nodes, cause_of_line = np.unique(pooled.causes, return_inverse=True)
    causes, highest = np.searchsorted(found.nodes, nodes), np.zeros(len(nodes))
    np.maximum.at(highest, cause_of_line, rpn(pooled.values))
    ranks = rank(found.relation.mean(axis=0)[causes])
    order = np.argsort(ranks, kind="stable")
    edges = np.unique(np.stack([pooled.causes, pooled.modes], axis=1), axis=0)
    return _Solved(found, causes[order], ranks[order], highest[order], rank(highest)[order], edges)


def describe_loop(project: Project, pooled: Pooled, nodes: Ints) -> str:
    """“A” → “B” → “A” for a plain ring; otherwise its members."""
    edges = np.concatenate([np.stack([pooled.causes, pooled.modes], axis=1)[pooled.rated], pooled.links])
    inside = np.unique(edges[np.isin(edges, nodes).all(axis=1)], axis=0)
    shown = nodes[:_NAMED_IN_A_LOOP].tolist()
    names = {node: f"“{end.name[:80]}”" for node, end in ends_named(project, shown).items()}
    if len(inside) == len(nodes) == len(shown):
        following, ring = dict(inside.tolist()), shown[:1]
        for _ in shown:
            ring.append(following[ring[-1]])
        return " → ".join(names.get(node, "…") for node in ring)
    rest = f" and {len(nodes) - len(shown):,} more" if len(nodes) > len(shown) else ""
    return "among " + ", ".join(names.values()) + rest


@dataclass(frozen=True)
class Causes:
    source: Present
    alpha: float
    operator: str
    solved: _Solved | None

    @property
    def ranking(self) -> Ranking:
        """The same ranks, line by line."""
        return self.source.ranking(METHOD.name, self.alpha, self.operator)

    @property
    def rows(self) -> Rows:
        """The causes that have a rated line, in rank order."""
        return Rows(np.arange(len(self.solved.causes) if self.solved else 0), self._rows)

    def _rows(self, places: Ints) -> list[Row]:
        assert self.solved
        nodes = self.solved.influence.nodes[self.solved.causes[places]]
        fed_by = self.solved.edges[:, 0]
        modes = np.searchsorted(fed_by, nodes, "right") - np.searchsorted(fed_by, nodes)
        return [
            row
            | self._flags(row["end"].node)
            | {"rank": int(self.solved.ranks[place]), "modes": int(count)}
            | {"rpn": int(self.solved.rpn[place]), "rpn_rank": int(self.solved.rpn_ranks[place])}
            for row, place, count in zip(self.figures(nodes.tolist()), places, modes, strict=True)
        ]

    def _flags(self, cause: int) -> Row:
        """The worst of its lines'."""
        ranking = self.source.ranking("rpn")
        lines = np.flatnonzero(ranking.pooled.causes == cause)
        priority = ranking.priorities[lines].max()
        severe = lines[ranking.severe[lines]]
        return {
            "severe": bool(len(severe)),
            "severity_disputed": bool(len(severe) and ranking.severity_disputed[severe].all()),
            "action_priority": CLASSES[priority] if priority >= 0 else None,
        }

    def figures(self, nodes: list[int]) -> list[Row]:
        """The `end`, prominence and relation of some causes and modes of the graph."""
        assert self.solved
        found, ends = self.solved.influence, ends_named(self.source.project, nodes)
        at = np.searchsorted(found.nodes, nodes)
        return [
            {
                "end": ends.get(node) or End(node, "No longer on the worksheet", in_use=False),
                "score": float(relation.mean()),
                "relation": relation.tolist(),
                "prominence": prominence.tolist(),
                "mean_prominence": float(prominence.mean()),
            }
            for node, relation, prominence in zip(nodes, found.relation.T[at], found.prominence.T[at], strict=True)
        ]

    def edges_of(self, causes: list[int]) -> tuple[list[tuple[int, int]], list[tuple[int, int]]]:
        """As pairs of nodes: those causes with the modes of their rated lines, worst first; and the project's links."""
        pooled = self.source.result.pooled
        own = pooled.only(pooled.rated & np.isin(pooled.causes, causes))
        lines = np.stack([own.causes, own.modes], axis=1)[np.argsort(-own.values.prod(axis=1), kind="stable")]
        return list(dict.fromkeys(map(tuple, lines.tolist()))), list(map(tuple, pooled.links.tolist()))


def ranked_causes(source: Present, alpha: float | None = None, operator: str | None = None) -> Causes:
    """At the project's settings, except as asked. A singular loop is refused by name, as an error of "links"."""
    result = source.result
    alpha, operator = result.job.summary["alpha"] if alpha is None else alpha, result.options(operator).operator
    try:
        return Causes(source, alpha, operator, _solve(Stored.of(result), alpha, operator))
    except SingularLoop as loop:
        raise invalid(
            "links",
            f"The loop {describe_loop(source.project, result.pooled, loop.nodes)} passes on all it receives, so "
            "influence in it has no limit and causes cannot be ranked. Weaken or remove one of its links.",
        ) from None
