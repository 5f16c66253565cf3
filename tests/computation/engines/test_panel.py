from dataclasses import replace

import krippendorff
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.computation.engines.agreement import ordinal_alpha
from apps.computation.engines.confidence import Resampler, confidence, decisive_experts, draw_counts
from apps.computation.engines.disputes import CANNOT, COULD, UNKNOWN, disputes
from apps.computation.engines.method import Options
from apps.computation.engines.pooling import rating_vertex
from apps.computation.engines.registry import METHODS
from tests.computation.engines.sheets import LEVELS, cstn_panel, panel_of, pooled_from, random_panel, ranked, seeds

methods = st.sampled_from(list(METHODS))


def resampler(panel, method="2tuple-lowga"):
    triangles = np.stack([rating_vertex(panel, *LEVELS, vertex) for vertex in range(3)], axis=-1)
    return Resampler(ranked(pooled_from(panel), method), panel, Options(), triangles)


def disputed(panel, k, method="me-owa"):
    return disputes(ranked(pooled_from(panel), method), panel, Options(), k, *LEVELS)


@settings(max_examples=20)
@given(seeds, methods)
def test_confidence_equals_pooling_each_draw_afresh(rng, method):
    panel = random_panel(rng)
    whole, draws = pooled_from(panel), []
    for counts in draw_counts(5, 25):
        drawn = pooled_from(replace(panel, weights=panel.weights * counts))
        values = np.where(np.isnan(drawn.values), whole.values, drawn.values)
        triangles = np.where(np.isnan(drawn.triangles), whole.triangles, drawn.triangles)
        draws.append(ranked(replace(drawn, values=values, triangles=triangles), method).ranks)
    draws, found = np.array(draws), confidence(resampler(panel, method), 3, draws=25)
    np.testing.assert_allclose(found.chance, ((draws > 0) & (draws <= 3)).mean(axis=0))
    np.testing.assert_array_equal([found.low, found.high], np.percentile(draws, [5, 95], 0, method="inverted_cdf"))


def test_the_same_panel_gives_the_same_confidence():
    first, second = (confidence(resampler(cstn_panel()), 4).chance.tolist() for _ in range(2))
    assert first == second
    assert first[7] == 1
    assert any(0 < chance < 1 for chance in first)


def test_a_unanimous_panel_is_certain():
    sampler = resampler(panel_of([[[9, 9, 9], [2, 2, 2]]] * 3))
    found = confidence(sampler, 1)
    assert (found.chance.tolist(), found.low.tolist(), found.high.tolist()) == ([1, 0], [1, 2], [1, 2])
    assert decisive_experts(sampler, 1) == []


@pytest.mark.parametrize("experts", [0, 1, 2])
def test_seats_that_rated_nothing_do_not_make_a_panel_large_enough(experts):
    panel = panel_of([[[5, 5, 5]]] * experts + [[[np.nan] * 3]] * 3)
    assert confidence(resampler(panel), 1) is None
    assert decisive_experts(resampler(panel), 1) == []


def test_the_expert_on_whom_a_line_hangs_is_found():
    calm, alarmed = [[5, 5, 5], [4, 4, 4]], [[5, 5, 5], [10, 10, 10]]
    (found,) = decisive_experts(resampler(panel_of([calm, alarmed, calm])), 1)
    assert (found.seat, found.entering.tolist(), found.leaving.tolist()) == (1, [0], [1])


@settings(max_examples=30)
@given(seeds, methods, st.integers(1, 5))
def test_a_dispute_could_change_the_top_when_agreeing_either_end_does(rng, method, k):
    panel = random_panel(rng, seats=3, lines=4)
    twins = rng.integers(0, 4, 6)
    panel = replace(panel, ratings=panel.ratings[:, twins], agreed=panel.agreed[twins])
    before, found = ranked(pooled_from(panel), method).ranks, disputed(panel, k, method)
    for line, factor, lowest, highest, effect in zip(*vars(found).values(), strict=True):
        changes = False
        for end in (lowest, highest):
            agreed = panel.agreed.copy()
            agreed[line, factor] = end
            after = ranked(pooled_from(replace(panel, agreed=agreed)), method).ranks
            changes |= ((after <= k) != (before <= k)).any()
        assert effect == (UNKNOWN if before[line] == 0 else COULD if changes else CANNOT)


def test_a_narrow_dispute_that_matters_comes_before_a_wide_one_that_does_not():
    one, other = [[1, 1, 1], [6, 6, 6], [7, 6, 6], [2, 2, 2]], [[1, 1, 7], [9, 6, 6], [7, 6, 6], [4, 2, 2]]
    found = disputed(panel_of([one, other]), 1)
    assert (found.lines.tolist(), found.factors.tolist(), found.effect.tolist()) == ([1, 0], [0, 2], [COULD, CANNOT])


def test_an_agreed_cell_and_an_empty_panel_have_no_dispute():
    assert disputed(panel_of([[[1, 1, 1]], [[9, 1, 1]]], agreed=[[5, np.nan, np.nan]]), 1).lines.size == 0
    assert disputed(panel_of(np.empty((0, 2, 3))), 1).lines.size == 0


@given(seeds, st.integers(2, 6))
def test_ordinal_alpha_equals_the_krippendorff_package(rng, seats):
    ratings = (rng.integers(2, 17, 20) + rng.integers(0, 5, (seats, 20))) / 2
    ratings[rng.random(ratings.shape) < 0.25] = np.nan
    assert ordinal_alpha(ratings) == pytest.approx(krippendorff.alpha(ratings, level_of_measurement="ordinal"))


@pytest.mark.parametrize("ratings", [[[1, 2]], [[3, 3], [3, 3]], [[1, np.nan], [np.nan, 2]], np.empty((0, 2))])
def test_alpha_is_undefined_without_pairs_or_variation(ratings):
    assert ordinal_alpha(np.array(ratings, dtype=float)) is None
