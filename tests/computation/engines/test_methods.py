import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata

from apps.computation.engines.action_priority import CLASSES, action_priority
from apps.computation.engines.arrays import descending, rank, round_half_up
from apps.computation.engines.comparison import compare
from apps.computation.engines.method import Options
from apps.computation.engines.registry import METHODS
from apps.computation.engines.sweep import consistent_rank, sweep
from apps.computation.engines.two_tuple_lowga import two_tuple
from tests import papers
from tests.computation.engines.sheets import (
    alphas,
    crisp_case,
    cstn_panel,
    metro_door,
    pooled_from,
    ranked,
    seeds,
    sheet,
)

CASES = {"ipm": crisp_case("ipm"), "cstn": pooled_from(cstn_panel()), "metro-door": crisp_case("metro-door")}


@pytest.mark.parametrize("case", CASES)
def test_rpn_matches_the_papers(case):
    assert ranked(CASES[case], "rpn").scores.tolist() == papers.expected(case)["rpn"]


@pytest.mark.parametrize("case", ["ipm", "cstn"])
def test_rpn_ranks_match_the_papers(case):
    assert ranked(CASES[case], "rpn").ranks.tolist() == papers.expected(case)["rpn_rank"]


@pytest.mark.parametrize(("case", "method"), [("ipm", "me-owa"), ("cstn", "lowga"), ("cstn", "2tuple-lowga")])
def test_ordered_means_match_the_papers_at_every_alpha(case, method):
    answers = papers.expected(case)
    swept = sweep(METHODS[method], CASES[case], Options())
    for alpha, answer in answers[method].items():
        ranking = ranked(CASES[case], method, float(alpha))
        np.testing.assert_allclose(ranking.scores, answer["exact"], atol=1e-6, rtol=0)
        np.testing.assert_allclose(ranking.scores, answer["printed"], atol=answers["printed_tolerance"], rtol=0)
        assert ranking.ranks.tolist() == swept.ranks[round(100 * float(alpha))].tolist() == answer["rank"]


def test_the_consistent_rank_is_the_ipm_papers():
    ranks = sweep(METHODS["me-owa"], CASES["ipm"], Options()).ranks[50:91:10]
    assert consistent_rank(ranks).tolist() == papers.expected("ipm")["consistent_rank"]


def test_best_and_worst_rank_span_the_sweep():
    swept = sweep(METHODS["me-owa"], sheet([[10, 1, 1], [5, 5, 5], [6, 6, 6]]), Options())
    assert (swept.best.tolist(), swept.worst.tolist()) == ([1, 2, 1], [3, 3, 2])


def test_all_thousand_action_priority_cells():
    with (papers.ANSWERS / "action-priority.expected.csv").open() as file:
        cells = list(csv.DictReader(file))
    classes = action_priority(np.array([[cell[factor] for factor in "SOD"] for cell in cells], dtype=float))
    assert len(cells) == 1000
    assert [CLASSES[index] for index in classes] == [cell["AP"] for cell in cells]


def test_action_priority_orders_by_class_then_s_o_d():
    lines = sheet([[10, 1, 10], [7, 8, 1], [7, 8, 2], [7, 9, 1], [8, 8, 1]])
    assert ranked(lines, "action-priority").ranks.tolist() == [5, 4, 3, 2, 1]


def test_five_levels_have_no_action_priority():
    lines = sheet([[5, 5, 5]], top=5)
    assert ranked(lines, "rpn").figures(0)["action_priority"] is None
    with pytest.raises(ValueError, match="1 to 10"):
        ranked(lines, "action-priority")


def test_halves_round_up():
    assert round_half_up(np.array([2.5, 7.5, 7.5 - 1e-13, 7.49])).tolist() == [3, 8, 8, 7]
    assert two_tuple(7.5) == (8, -0.5)


def test_scores_within_a_billionth_tie():
    assert rank(np.array([5, 3, 3 + 1e-10, 3 - 1e-7, -1, -1 - 1e-10])).tolist() == [1, 2, 2, 4, 5, 5]


@given(seeds, st.integers(2, 8))
def test_ranking_and_sorting_agree_with_scipy_and_numpy(rng, factors):
    values = rng.integers(-3, 4, (6, factors)).astype(float)
    np.testing.assert_array_equal(rank(values), rankdata(-values, method="min", axis=-1))
    np.testing.assert_array_equal(descending(values), -np.sort(-values))
    np.testing.assert_array_equal(descending(values[0]), -np.sort(-values[0]))


@given(seeds, st.integers(2, 8), alphas, st.sampled_from(["rpn", "me-owa", "lowga", "2tuple-lowga"]))
def test_a_worse_rating_never_lowers_a_score_and_factors_are_alike(rng, factors, alpha, method):
    line = rng.uniform(1, 9, factors)
    worse = line + np.eye(factors)[rng.integers(factors)]
    before, after, shuffled = ranked(sheet([line, worse, rng.permutation(line)]), method, alpha).scores
    assert after >= before * (1 - 1e-12)
    assert shuffled == pytest.approx(before)


@pytest.mark.parametrize("method", METHODS)
def test_an_unrated_line_is_left_out_yet_flagged_when_severe(method):
    ranking = ranked(sheet([[9, np.nan, 9], [2, 2, 2], [8, 8, 8]]), method)
    assert (ranking.ranks.tolist(), ranking.order.tolist()) == ([0, 2, 1], [2, 1])
    assert ranking.figures(0)["missing"] == ["O"]
    assert ranking.severe.tolist() == [True, False, False]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("lines", [0, 1, 4])
def test_equal_lines_share_first_place_however_few(method, lines):
    swept = sweep(METHODS[method], sheet(np.ones((lines, 3))), Options())
    assert np.isfinite(swept.scores).all()
    assert swept.ranks[-1].tolist() == [1] * lines


def test_the_comparison_counts_ties_and_moves_against_rpn():
    compared = compare(CASES["cstn"], 0.7, Options())
    assert (compared["rpn"].tied, compared["rpn"].distinct) == (9, 7)
    assert (compared["2tuple-lowga"].tied, compared["2tuple-lowga"].distinct) == (4, 11)
    assert compared["2tuple-lowga"].moves.tolist() == [2, -1, -5, 1, -1, -1, 1, 0, -3, -4, 1, 0, 0]


def test_lines_of_one_cause_are_no_tie_where_causes_are_ranked():
    assert compare(metro_door(), 0.7, Options())["owga-dematel"].tied == 0


def test_the_comparison_says_why_a_method_does_not_fit():
    assert "S, O and D only" in compare(sheet([[1, 2, 3, 4]]), 0.7, Options())["fuzzy-rpn"]
