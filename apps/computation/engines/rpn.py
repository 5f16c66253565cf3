import numpy as np

from apps.computation.engines.arrays import Floats, round_half_up
from apps.computation.engines.method import Method


def rpn(values: Floats) -> Floats:
    """Risk priority number, the product of the rounded values: (lines, factors) -> (lines,)."""
    return np.prod(round_half_up(values), axis=-1)


METHOD = Method(
    name="rpn",
    title="RPN",
    explanation="The classic product of the rounded ratings. Familiar, but it leaves many ties.",
    scores=lambda pooled, alphas, options: rpn(pooled.values)[None],
    places=0,
)
