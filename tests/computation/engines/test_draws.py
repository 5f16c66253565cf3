import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from apps.computation.engines.confidence import summarise
from apps.computation.engines.draws import TooFew, one_rater, panel_confidence, standard_errors
from apps.computation.engines.method import Options
from apps.computation.engines.registry import METHODS
from tests.computation.engines.sheets import LEVELS, cstn_panel, panel_of, pooled_from, random_panel, ranked, seeds

NO = np.nan
every_method = pytest.mark.parametrize("method", METHODS)


def drawn(panel, method="2tuple-lowga", k=1, draws=200, alpha=0.7, **changes):
    ranking = ranked(replace(pooled_from(panel), **changes), method, alpha)
    return panel_confidence(ranking, panel, Options(), LEVELS, k, draws)


def figures(found):
    return found.chance.tolist(), found.low.tolist(), found.high.tolist()


def errors(ratings, weights=(1, 1, 1)):
    """For one factor: a row for each seat."""
    return standard_errors(np.array(ratings, dtype=float)[..., None], np.array(weights, dtype=float), np.ones(1))[:, 0]


def test_a_cells_spread_is_pulled_towards_the_panels():
    # Q is 8, 2 and 0 on 2, 1 and 0 degrees of freedom.
    usual = 10 / 3
    right = [(4 * usual + 8) / 6 / 3, (4 * usual + 2) / 5 / 2, usual]
    assert errors([[2, 5, 9], [4, 7, NO], [6, NO, NO]]) ** 2 == pytest.approx(right)


def test_with_weights_a_cell_has_fewer_raters_in_effect():
    # The mean is 3, n is 16/6, and the weighted mean squared distance is 3.
    n, q = 16 / 6, 8
    assert errors([[2], [2], [6]], (2, 1, 1)) ** 2 == pytest.approx([(4 * q / (n - 1) + q) / (n + 3) / n])
    assert errors([[2], [2], [6]], (2e6, 1e6, 1e6)) == pytest.approx(errors([[2], [2], [6]], (2, 1, 1)))


def test_a_lean_is_no_spread_where_it_moves_all_lines_alike():
    leaning = [[2, 5, 7], [3, 6, 8], [4, 7, 9]]
    assert not errors(leaning).any()
    assert not errors([*leaning, [NO] * 3], (1, 1, 1, 1)).any()
    assert errors([[2, 5, 7], [3, 6, 8], [4, 7, NO]]).all()
    assert errors([[2], [3], [4]]).all()


def test_a_factor_without_two_raters_takes_the_widest_spread_as_a_share_of_its_scale():
    ratings = np.array([[[3, 4, 2]], [[NO, 5, 5]], [[NO, 6, 8]]])
    assert standard_errors(ratings, np.ones(3), np.array([4, 9, 9]))[0, 0] == pytest.approx(3 * 4 / 9)


def test_a_chance_is_that_of_the_normal_distribution():
    """At α = 0.5 ME-OWA is the mean, so the gap between two lines is normal. The ends of the scale are far away."""
    panel = panel_of([[[5, 5, 4], [5, 6, 5]], [[6, 4, 6], [5, 5, 4]], [[7, 6, 5], [5, 5, 6]]])
    spread = np.sqrt((standard_errors(panel.ratings, panel.weights, np.full(3, 9)) ** 2).sum())
    assert drawn(panel, "me-owa", draws=20_000, alpha=0.5).chance[0] == pytest.approx(
        norm.cdf(2 / 3 / spread), abs=0.01
    )


@every_method
def test_a_line_with_one_rater_is_less_certain_than_its_twin_with_six(method):
    random = np.random.default_rng(1)
    ratings = np.rint(np.linspace(2, 9, 40)[:, None] + random.normal(0, 1, (6, 40, 3))).clip(1, 10)
    ratings[:, 20:22] = 6
    ratings[1:, 21] = NO
    found = drawn(panel_of(ratings), method, causes=2 * np.arange(40))
    assert found.high[21] - found.low[21] > found.high[20] - found.low[20]


@every_method
def test_a_unanimous_panel_is_certain_and_keeps_its_ties(method):
    panel = panel_of([[[7, 2, 9], [7, 2, 9], [2, 2, 3]]] * 3, weights=[0.1, 0.7, 0.3])
    assert figures(drawn(panel, method, draws=40, causes=2 * np.arange(3))) == ([1, 1, 0], [1, 1, 3], [1, 1, 3])


@every_method
def test_agreed_values_are_not_drawn(method):
    ratings = np.random.default_rng(0).integers(1, 11, (3, 2, 3))
    panel = panel_of(ratings, agreed=[[7, 5, 5], [6, 5, 5]])
    assert figures(drawn(panel, method, draws=40, causes=np.array([0, 2]))) == ([1, 0], [1, 2], [1, 2])


def test_a_draw_stays_on_the_scale():
    """Line 2 is agreed at the top of the scale, so line 1 can only draw level with it."""
    panel = panel_of(
        [[[10, 10, 1], [1] * 3], [[10, 1, 10], [1] * 3], [[1, 10, 10], [1] * 3]], agreed=[[NO] * 3, [10] * 3]
    )
    assert drawn(panel).high.tolist() == [2, 1]


@settings(max_examples=15)
@given(seeds, st.sampled_from(list(METHODS)))
def test_seats_without_weight_or_ratings_change_nothing(rng, method):
    panel = random_panel(rng)
    others = np.stack([rng.integers(1, 11, (8, 3)), np.full((8, 3), NO)])
    larger = replace(panel, ratings=np.vstack([others, panel.ratings]), weights=np.append([0, 5], panel.weights))
    assert figures(drawn(larger, method, draws=20)) == figures(drawn(panel, method, draws=20))
    assert (one_rater(larger) == one_rater(panel)).all()


def test_ranges_that_differ_make_a_ranking_of_causes_uncertain():
    panel, causes = panel_of([[[7, 7, 7], [7, 7, 7]]] * 3), np.array([0, 2])
    assert drawn(panel, "owga-dematel", causes=causes).chance.tolist() == [1, 1]
    unsure = replace(panel, ranged=np.array([[0, 0, 0], [1, 1, 0]]), ends=np.array([[2.0, 10], [2, 10]]))
    assert drawn(unsure, "owga-dematel", causes=causes).chance == pytest.approx([0.5, 0.5], abs=0.1)


def test_a_link_counts_in_every_draw():
    panel, causes = panel_of([[[5] * 3, [7] * 3], [[4] * 3, [6] * 3], [[7] * 3, [5] * 3]]), np.array([0, 2])
    link = {"links": np.array([[0, 2]]), "link_triangles": np.array([[7.0, 9, 10]])}
    assert drawn(panel, "owga-dematel", causes=causes).chance[0] < 0.5
    assert drawn(panel, "owga-dematel", causes=causes, **link).chance[0] == 1


def test_the_same_panel_gives_the_same_figures():
    first, second = (drawn(cstn_panel(), k=4) for _ in range(2))
    assert figures(first) == figures(second)
    assert any(0 < chance < 1 for chance in first.chance)


@pytest.mark.parametrize(
    ("panel", "reason"),
    [
        (panel_of([[[NO] * 3]] * 3, agreed=[[5] * 3]), "No expert has rated"),
        (panel_of([[[5] * 3], [[NO] * 3], [[NO] * 3]]), "Only one expert has rated"),
        (panel_of([[[5] * 3], [[6] * 3], [[7] * 3]], weights=[1, 1, 0]), "Only 2 experts have rated"),
        (panel_of([[[5, NO, NO]], [[NO, 5, NO]], [[NO, NO, 5]]]), "No factor of any line has two raters"),
    ],
)
def test_too_few_says_why(panel, reason):
    with pytest.raises(TooFew, match=reason):
        drawn(panel)


def test_an_agreed_value_does_not_rest_on_one_rater():
    panel = panel_of([[[5, 5, 5]], [[NO, NO, 6]]], agreed=[[NO, 5, NO]])
    assert one_rater(panel).tolist() == [[True, False, False]]


@given(seeds, st.sampled_from([1, 2, 19, 20, 21, 167, 168, 1000]))
def test_the_summary_equals_that_of_all_the_draws(rng, draws):
    ranks = rng.integers(1, 300, (draws, 260))
    found = summarise(ranks, np.arange(261) > 0, 30, draws)
    low, high = np.percentile(ranks, [5, 95], axis=0, method="inverted_cdf")
    assert figures(found) == ([0, *(ranks <= 30).mean(axis=0)], [0, *low], [0, *high])


def test_the_summary_holds_under_a_third_of_the_draws():
    ranks = np.arange(1, 5001, dtype=np.int32)
    tracemalloc.start()
    summarise([ranks] * 1000, ranks > 0, 5, 1000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1000 * ranks.nbytes / 3
