"""Fuzzy OWGA-DEMATEL (Lin and Jia): causes ranked by how much risk they pass on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from apps.computation.engines import dematel
from apps.computation.engines.arrays import Floats, Ints, Ranks, descending, rank
from apps.computation.engines.method import OPERATORS, Method, Options, Pooled
from apps.computation.engines.sweep import ALPHAS
from apps.computation.engines.weights import maximal_entropy_weights

# Stands in for log 0, so that 0^w is 0 while 0^0 is 1.
_LOG_OF_ZERO = -1e300
_EDGES_AT_ONCE = 20_000

_LOOP = (
    "Links form a closed loop that passes on all it receives, so influence in it has no limit. "
    "The Causes page names the loop: weaken or remove one of its links."
)


class SingularLoop(ValueError):
    def __init__(self, nodes: Ints) -> None:
        super().__init__(_LOOP)
        self.nodes = nodes  # numbered as in `Pooled`


@dataclass(frozen=True)
class Influence:
    """At one α, for every cause and mode that has a rated line or a link."""

    nodes: Ints  # (nodes,), numbered as in `Pooled`, in order
    given: Floats  # (3, nodes): D
    received: Floats  # (3, nodes): R

    @property
    def prominence(self) -> Floats:
        return self.given + self.received

    @property
    def relation(self) -> Floats:
        return self.given - self.received[::-1]


def _logarithms(triangles: Floats) -> Floats:
    """(lines, factors, 3) -> (factors, 3, lines), the largest factor first."""
    ordered = np.moveaxis(descending(triangles.transpose(2, 0, 1)), -1, 0)
    return np.log(ordered, out=np.full(ordered.shape, _LOG_OF_ZERO), where=ordered > 0)


def _aggregate(logarithms: Floats, weights: Floats, operator: str) -> Floats:
    """(factors, vertices, lines), (alphas, factors) -> (alphas, vertices, lines)."""
    if operator not in OPERATORS:
        raise ValueError(f"The operator must be one of: {', '.join(OPERATORS)}.")
    exponents = weights[:, :, None, None] * logarithms
    return np.exp(exponents.sum(axis=1)) if operator == "product" else np.exp(exponents).sum(axis=1)


def owga(triangles: Floats, alphas: Floats, operator: str) -> Floats:
    """Σ bᵢ^wᵢ or Π bᵢ^wᵢ, vertex by vertex: (lines, factors, 3), (alphas,) -> (alphas, 3, lines)."""
    return _aggregate(_logarithms(triangles), maximal_entropy_weights(triangles.shape[1], alphas), operator)


class _Network:
    """The graph of a worksheet's rated lines and its links."""

    def __init__(self, pooled: Pooled) -> None:
        ends = np.concatenate([np.stack([pooled.causes, pooled.modes], axis=1), pooled.links])
        self.nodes, numbers = np.unique(ends.ravel(), return_inverse=True)
        size = len(self.nodes)
        self.causes = numbers[: 2 * len(pooled.causes) : 2]
        pairs = numbers[::2] * size + numbers[1::2]
        order = np.argsort(pairs)
        edges, self._firsts = np.unique(pairs[order], return_index=True)
        self.graph = dematel.Graph(size, *np.divmod(edges, max(size, 1)))
        as_lines = np.repeat(pooled.link_triangles[:, None], len(pooled.factors), axis=1)
        self._logarithms = _logarithms(np.concatenate([pooled.triangles, as_lines])[order])

    def direct(self, alphas: Floats, operator: str) -> Iterator[Floats]:
        """Z, a few α at a time: (alphas, 3, edges). Raises SingularLoop."""
        weights = maximal_entropy_weights(len(self._logarithms), alphas)
        step = max(1, _EDGES_AT_ONCE // self._logarithms.shape[-1])
        for start in range(0, len(alphas), step):
            z = _aggregate(self._logarithms, weights[start : start + step], operator)
            if len(self._firsts) < z.shape[-1]:
                z = np.maximum.reduceat(z, self._firsts, axis=-1)
            # The other vertices are no larger, so they are singular only where the upper one is.
            for upper in z[:, 2]:
                if (loop := dematel.singular_loop(self.graph, upper)).size:
                    raise SingularLoop(self.nodes[loop])
            yield z

    def influences(self, alphas: Floats, operator: str) -> Iterator[Influence]:
        for z in self.direct(alphas, operator):
            yield from self.solve(z)

    def solve(self, z: Floats) -> Iterator[Influence]:
        """For each Z, none of them singular: (copies, 3, edges)."""
        largest = np.array([self.graph.row_sums(upper).max() or 1 for upper in z[:, 2]])
        sums = dematel.total_sums(self.graph, (z / largest[:, None, None]).reshape(-1, z.shape[-1]))
        for given, received in zip(*(part.reshape(len(z), 3, -1) for part in sums), strict=True):
            yield Influence(self.nodes, given, received)


class LinkEffects:
    """What the links into and out of a cause do to its rank. For a worksheet of rated lines, at least one."""

    def __init__(self, pooled: Pooled, alpha: float, operator: str) -> None:
        self._pooled, self._alpha, self._operator = pooled, alpha, operator
        self._network = _Network(pooled)
        self._z = next(self._network.direct(np.array([alpha]), operator))
        self._causes, self._cause_of_line = np.unique(self._network.causes, return_inverse=True)
        self._influence = next(self._network.solve(self._z))

    def _ranks(self, found: Influence) -> Ranks:
        return rank(found.relation.mean(axis=0)[self._causes])[self._cause_of_line]

    @property
    def ranks(self) -> Ranks:
        """With every link: (lines,)."""
        return self._ranks(self._influence)

    @property
    def given(self) -> Floats:
        """How much each line's cause passes on, the mean of D's vertices: (lines,)."""
        return np.asarray(self._influence.given.mean(axis=0)[self._network.causes])

    def rank_without_links(self, line: int) -> int | None:
        """The rank of that line's cause if no link led into it. None where the others then form a singular loop."""
        graph = self._network.graph
        # Lines lead only into modes, so every edge into a cause is a link.
        z = np.where(graph.targets == self._network.causes[line], 0, self._z)
        if dematel.singular_loop(graph, z[0, 2]).size:
            return None
        return int(self._ranks(next(self._network.solve(z)))[line])

    def rank_without_links_out(self, line: int) -> int | None:
        """As `rank_without_links`, if no link led out of the cause or out of one of its lines' failure modes."""
        pooled, cause = self._pooled, self._pooled.causes[line]
        kept = ~np.isin(pooled.links[:, 0], [cause, *pooled.modes[pooled.causes == cause]])
        # A link may share its edge with a line, so the graph is built again.
        without = replace(pooled, links=pooled.links[kept], link_triangles=pooled.link_triangles[kept])
        try:
            return int(LinkEffects(without, self._alpha, self._operator).ranks[line])
        except SingularLoop:
            return None


def influence(pooled: Pooled, alpha: float, operator: str) -> Influence:
    """For a worksheet of rated lines, at least one. Raises SingularLoop."""
    return next(_Network(pooled).influences(np.array([alpha]), operator))


def singular_loop(pooled: Pooled) -> Ints:
    """The causes and modes of a loop that is singular at some α of the sweep, with either operator; or none.

    Ratings and lines decide this as much as links do, so it is asked before every ranking, not only of a new link.
    """
    if len(pooled.links):
        network = _Network(pooled.only(pooled.rated))
        try:
            if (network.graph.closed_loops >= 0).any():
                for operator in OPERATORS:
                    for _ in network.direct(ALPHAS, operator):
                        pass
        except SingularLoop as loop:
            return loop.nodes
    return np.empty(0, dtype=np.int64)


def _scores(pooled: Pooled, alphas: Floats, options: Options) -> Floats:
    scores = np.empty((len(alphas), len(pooled.causes)))
    if scores.size:
        network = _Network(pooled)
        for row, at_alpha in zip(scores, network.influences(alphas, options.operator), strict=True):
            row[:] = at_alpha.relation.mean(axis=0)[network.causes]
    return scores


METHOD = Method(
    name="owga-dematel",
    title="Fuzzy OWGA-DEMATEL",
    explanation="Ranks causes: one that feeds many or serious failure modes comes first. A line has its cause's rank.",
    scores=_scores,
    has_alpha=True,
    obstacle=lambda pooled: _LOOP if singular_loop(pooled).size else "",
    by_cause=True,
)
