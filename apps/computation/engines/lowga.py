import numpy as np

from apps.computation.engines.arrays import Floats, descending, round_half_up
from apps.computation.engines.method import Method
from apps.computation.engines.weights import maximal_entropy_weights


def lowga(values: Floats, alphas: Floats) -> Floats:
    """Ordered weighted geometric mean (Xu 2004), Π bᵢ^wᵢ: (lines, factors), (alphas,) -> (alphas, lines)."""
    logarithms = maximal_entropy_weights(values.shape[-1], alphas) @ np.log(descending(values)).T
    return np.exp(logarithms, out=logarithms)


METHOD = Method(
    name="lowga",
    title="LOWGA",
    explanation="A geometric mean of the rounded ratings in which the worst counts most.",
    scores=lambda pooled, alphas, options: lowga(round_half_up(pooled.values), alphas),
    has_alpha=True,
    terms=lambda pooled: np.log(descending(round_half_up(pooled.values))),
)
