import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import null_space
from scipy.special import entr

from apps.computation.engines.weights import maximal_entropy_weights, orness
from tests import papers
from tests.computation.engines.sheets import seeds


@pytest.mark.parametrize(("factors", "table"), papers.expected("weights")["exact"].items())
def test_weights_match_the_exact_table(factors, table):
    weights = maximal_entropy_weights(int(factors), np.array([float(alpha) for alpha in table]))
    np.testing.assert_allclose(weights, list(table.values()), atol=1e-8)


@given(st.integers(2, 8), st.floats(0, 1))
def test_weights_sum_to_one_and_have_the_alpha_asked_for(factors, alpha):
    weights = maximal_entropy_weights(factors, np.array([alpha]))
    assert (weights >= 0).all()
    assert weights.sum() == pytest.approx(1)
    assert orness(weights)[0] == pytest.approx(alpha, abs=1e-12)


@given(st.integers(3, 8), st.floats(0.1, 0.9), seeds)
def test_no_other_weights_with_that_alpha_have_more_entropy(factors, alpha, rng):
    weights = maximal_entropy_weights(factors, np.array([alpha]))[0]
    directions = null_space([np.ones(factors), np.arange(factors)])
    other = weights + directions @ rng.uniform(-1, 1, factors - 2) * weights.min() / factors
    assert entr(other).sum() <= entr(weights).sum() + 1e-12


@pytest.mark.parametrize("alpha", [-0.01, 1.01, np.nan])
def test_an_alpha_outside_its_range_is_refused(alpha):
    with pytest.raises(ValueError, match="from 0 to 1"):
        maximal_entropy_weights(3, np.array([alpha]))
