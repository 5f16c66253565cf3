import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.computation.engines.arrays import rank
from apps.computation.engines.crossovers import Limit, crossovers, exact_range, swaps_among, swept_range
from apps.computation.engines.method import Options
from apps.computation.engines.registry import METHODS
from apps.computation.engines.sweep import sweep
from tests import papers
from tests.computation.engines.sheets import alphas, crisp_case, ranked, seeds, sheet

ME_OWA = METHODS["me-owa"]
# Off the round values, at which whole ratings tie for an instant.
FINE = (np.arange(1000) + 0.318) / 1000
methods = st.sampled_from([method for method in METHODS.values() if method.terms])


def holding(values, alpha, k):
    return exact_range(ME_OWA.terms(sheet(values)), alpha, k)


def test_ipm_lines_5_and_7_swap_at_0_613270():
    alpha = pytest.approx(papers.expected("ipm")["crossover"]["alpha"], abs=1e-8)
    terms = ME_OWA.terms(crisp_case("ipm"))
    assert swaps_among(terms[[4, 6]]) == [(alpha, 0, 1)]
    assert exact_range(terms, 0.7, 3) == (Limit(alpha, entering=(6,), leaving=(4,)), Limit(1))


def test_the_sweep_gives_the_same_range_to_its_step():
    ipm = crisp_case("ipm")
    ends = swept_range(sweep(ME_OWA, ipm, Options()).ranks, ranked(ipm, "me-owa").ranks, 0.7, 3)
    assert ends == (Limit(0.62, entering=(6,), leaving=(4,)), Limit(1))


@given(seeds, st.integers(2, 8), methods)
def test_crossovers_are_where_a_fine_grid_sees_lines_swap(rng, factors, method):
    pooled = sheet(rng.integers(2, 21, (5, factors)) / 2)
    scores, swaps = method.scores(pooled, FINE, Options()), swaps_among(method.terms(pooled))
    for one, other in zip(*np.triu_indices(5, 1), strict=True):
        own = [(alpha, ahead) for alpha, ahead, behind in swaps if {ahead, behind} == {one, other}]
        gap = scores[:, one] - scores[:, other]
        clear = np.abs(gap) > 1e-9
        if not own:
            assert len(set(gap[clear] > 0)) <= 1
            continue
        leads = np.array([own[0][1] != one] + [ahead == one for _, ahead in own])
        predicted = leads[np.searchsorted([alpha for alpha, _ in own], FINE)]
        np.testing.assert_array_equal(predicted[clear], gap[clear] > 0)
        at_swaps = method.scores(pooled, np.array([alpha for alpha, _ in own]), Options())
        np.testing.assert_allclose(at_swaps[:, one], at_swaps[:, other], rtol=1e-9)


@settings(max_examples=80)
@given(seeds, st.integers(2, 5), methods, alphas, st.integers(1, 6))
def test_the_top_holds_inside_its_range_and_changes_just_past_it(rng, factors, method, alpha, k):
    pooled = sheet(rng.choice(rng.integers(1, 11, (10, factors)), 14))
    top = ranked(pooled, method.name, alpha).ranks <= k
    low, high = exact_range(method.terms(pooled), alpha, k)
    inside = (low.alpha < FINE) & (high.alpha > FINE) & (FINE > 0.01) & (FINE < 0.99)
    assert ((rank(method.scores(pooled, FINE, Options())[inside]) <= k) == top).all()
    for limit, step, end in ((low, -1, 0), (high, 1, 1)):
        if limit.alpha != end:
            past = limit.alpha + step * (0.003 if limit.alpha == alpha else 1e-5)
            assert ((ranked(pooled, method.name, past).ranks <= k) != top).any()
            assert limit.entering or limit.leaving


def test_lines_that_touch_do_not_swap_but_a_triple_root_does():
    assert crossovers(np.array([[1.0, -2, 1]]))[1].size == 0
    assert crossovers(np.array([[1.0, -3, 3, -1]]))[1] == pytest.approx([0.5], abs=1e-4)


def test_twins_that_pass_a_line_inside_the_top_push_it_out():
    _, high = holding([[7, 7, 7], [9, 2, 2], [9, 2, 2]], 0.6, 2)
    assert (high.entering, high.leaving) == ((), (0,))


def test_a_tie_at_this_alpha_alone_holds_nowhere_else():
    low, high = holding([[9, 5, 1], [5, 5, 5]], 0.5, 1)
    assert (low, high) == (Limit(0.5, leaving=(0,)), Limit(0.5, leaving=(1,)))


@pytest.mark.parametrize("values", [[[5, 5, 5]], [[4, 4, 4]] * 9, [[9, 1, 1], [5, 5, 5]]])
def test_a_top_that_takes_in_every_line_always_holds(values):
    assert holding(values, 0.7, 3) == (Limit(0), Limit(1))
