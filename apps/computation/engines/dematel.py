"""DEMATEL on a sparse graph: the row and column sums of T = X(I − X)⁻¹, without forming T."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from apps.computation.engines.arrays import TIE, Floats, Ints

_SERIES_TERMS = 100
_SERIES_ERROR = 1e-14


@dataclass(frozen=True)
class Graph:
    """Distinct edges between nodes 0 to `size` − 1, sorted by source."""

    size: int
    sources: Ints  # (edges,)
    targets: Ints  # (edges,)

    def matrix(self, weights: Floats) -> sparse.csr_array:
        """One copy of the graph per row of weights, along the diagonal: (copies, edges) -> a square matrix."""
        copies, edges = weights.shape
        copy = np.arange(copies)[:, None]
        starts = np.append(self._starts + edges * copy, weights.size)
        columns = (self.targets + self.size * copy).ravel()
        return sparse.csr_array((weights.ravel(), columns, starts), shape=(copies * self.size,) * 2)

    def row_sums(self, weights: Floats) -> Floats:
        """(edges,) -> (nodes,)."""
        return np.asarray(np.bincount(self.sources, weights, self.size), dtype=np.float64)

    @cached_property
    def _starts(self) -> Ints:
        degrees = np.bincount(self.sources, minlength=self.size)
        return np.cumsum(degrees) - degrees

    @cached_property
    def closed_loops(self) -> Ints:
        """For each node, a number for the loop that it is in if no edge leaves that loop, otherwise −1."""
        if not self._starts.size or not np.isin(self.targets, self.sources, kind="table").any():
            return np.full(self.size, -1)
        count, group = csgraph.connected_components(self.matrix(np.ones((1, len(self.sources)))), connection="strong")
        inner = group[self.sources] == group[self.targets]
        closed = np.zeros(count, dtype=bool)
        closed[group[self.sources[inner]]] = True
        closed[group[self.sources[~inner]]] = False
        return np.where(closed[group], group, -1)


def singular_loop(graph: Graph, weights: Floats) -> Ints:
    """The nodes of a loop that makes I − X singular, or none: (edges,) -> (nodes in it,).

    No row of X sums to more than 1, so that takes a loop which nothing leaves and in which every row sums to 1.
    """
    if not (present := weights > 0).all():
        graph, weights = Graph(graph.size, graph.sources[present], graph.targets[present]), weights[present]
    loops = graph.closed_loops
    if (loops < 0).all():
        return np.empty(0, dtype=np.int64)
    sums = graph.row_sums(weights)
    full = np.setdiff1d(loops[loops >= 0], loops[sums < sums.max() * (1 - TIE)])
    return np.flatnonzero(np.isin(loops, full[:1]))


def total_sums(graph: Graph, x: Floats) -> tuple[Floats, Floats]:
    """D and R for each row of edge weights, none of them singular: (copies, edges) -> two of (copies, nodes)."""
    matrix = graph.matrix(x)
    given, received = _series(matrix), _series(matrix.T)
    if given is None or received is None:
        ones = np.ones(matrix.shape[0])
        factors = splu((sparse.eye_array(len(ones)) - matrix).tocsc())
        given, received = factors.solve(matrix @ ones), factors.solve(ones @ matrix, trans="T")
    return given.reshape(len(x), -1), received.reshape(len(x), -1)


def _series(matrix: sparse.sparray) -> Floats | None:
    """(X + X² + …)·1, or None where strong loops make that slower than a factorisation.

    What is left after a term t is T·t, so t's largest entry bounds the relative error.
    """
    term, total = np.ones(matrix.shape[0]), np.zeros(matrix.shape[0])
    for _ in range(_SERIES_TERMS):
        term = matrix @ term
        total += term
        if term.max(initial=0) <= _SERIES_ERROR:
            return total
    return None
