from apps.computation.engines.arrays import Floats, descending
from apps.computation.engines.method import Method
from apps.computation.engines.weights import maximal_entropy_weights


def me_owa(values: Floats, alphas: Floats) -> Floats:
    """Ordered weighted mean (Yager 1988), Σ wᵢbᵢ: (lines, factors), (alphas,) -> (alphas, lines)."""
    return maximal_entropy_weights(values.shape[-1], alphas) @ descending(values).T


METHOD = Method(
    name="me-owa",
    title="ME-OWA",
    explanation="A mean of the ratings in which the worst counts most. α says how much more.",
    scores=lambda pooled, alphas, options: me_owa(pooled.values, alphas),
    has_alpha=True,
    terms=lambda pooled: descending(pooled.values),
)
