"""The engines beside NumPy's sort, which is the least that ranking can cost."""

from collections.abc import Iterator

import numpy as np

from apps.computation.engines.confidence import DRAWS
from apps.computation.engines.draws import panel_confidence
from apps.computation.engines.method import DEFAULT_ALPHA, DEFAULT_METHOD, Options
from apps.computation.engines.ranking import rank_lines
from apps.computation.engines.registry import METHODS
from apps.computation.engines.sweep import sweep
from apps.projects.builtin_scales import builtin_scale
from benchmarks import seeds
from benchmarks.measuring import Ratio, Row, side_by_side


def measure() -> Iterator[Row]:
    panel, method = seeds.panel(), METHODS[DEFAULT_METHOD]
    swept = sweep(method, seeds.pooled(panel), Options())
    ranks_in_order = np.take_along_axis(swept.ranks, np.argsort(swept.scores), axis=1)
    assert (np.diff(ranks_in_order) <= 0).all(), "The ranks do not follow the sorted scores."
    times = side_by_side(lambda: sweep(method, seeds.pooled(panel), Options()), lambda: np.argsort(swept.scores), 15)
    yield Ratio("Pooling, scores and ranks at 101 α", "`numpy.argsort` of those scores", *times, at_most=2)


def measure_confidence() -> Iterator[Row]:
    panel, scale = seeds.panel(), builtin_scale("10")
    levels = [scale.values] * 3, [scale.triangles] * 3
    ranking = rank_lines(seeds.pooled(panel), METHODS[DEFAULT_METHOD], DEFAULT_ALPHA, Options())
    numbers = np.random.default_rng(0).random((DRAWS, seeds.LINES))
    times = side_by_side(lambda: panel_confidence(ranking, panel, Options(), levels, 5), lambda: np.argsort(numbers), 5)
    yield Ratio("Panel confidence, 1,000 draws", "`numpy.argsort` of 1,000 × 10,000", *times, at_most=6)
