import numpy as np

from apps.computation.engines.arrays import descending, round_half_up
from apps.computation.engines.lowga import lowga
from apps.computation.engines.method import Method


def two_tuple(value: float) -> tuple[int, float]:
    """β as a level and its distance from that level (Herrera and Martínez 2000): 7.5 is (8, −0.5)."""
    level = int(round_half_up(np.array(value)))
    return level, value - level


METHOD = Method(
    name="2tuple-lowga",
    title="2-tuple LOWGA",
    explanation="A geometric mean in which the worst factor counts most. Nothing is rounded, so every opinion counts.",
    scores=lambda pooled, alphas, options: lowga(pooled.values, alphas),
    has_alpha=True,
    terms=lambda pooled: np.log(descending(pooled.values)),
)
