from dataclasses import replace

import numpy as np
from hypothesis import given

from apps.computation.engines.pooling import pool, pool_triangles
from tests import papers
from tests.computation.engines.sheets import LEVELS, cstn_panel, panel_of, random_panel, seeds

NONE = np.nan


def test_the_cstn_panel_pools_to_the_papers_values():
    np.testing.assert_allclose(pool(cstn_panel()), papers.expected("cstn")["pooled"])


def test_a_missing_rating_is_left_out_and_never_zero():
    panel = panel_of([[[8, NONE, NONE]], [[2, 4, NONE]]], weights=[2, 1])
    np.testing.assert_array_equal(pool(panel), [[6, 4, NONE]])


def test_an_agreed_value_replaces_the_mean_and_its_triangle():
    panel = panel_of([[[2, 2, 2]], [[9, 2, 2]]], agreed=[[7, NONE, NONE]])
    assert pool(panel).tolist() == [[7, 2, 2]]
    assert pool_triangles(panel, *LEVELS)[0, 0].tolist() == [5, 7, 9]


def test_a_range_is_its_own_triangle_and_a_value_between_levels_interpolates():
    panel = replace(panel_of([[[6, 6.5, 10]]]), ranged=np.array([[0, 0, 0]]), ends=np.array([[2.0, 7.0]]))
    assert pool_triangles(panel, *LEVELS).tolist() == [[[2, 6, 7], [4, 6, 8], [9, 10, 10]]]


@given(seeds)
def test_pooling_is_the_weighted_mean_of_those_who_rated(rng):
    panel = random_panel(rng)
    means = np.ma.average(np.ma.masked_invalid(panel.ratings), axis=0, weights=panel.weights).filled(NONE)
    np.testing.assert_allclose(pool(panel), np.where(np.isnan(panel.agreed), means, panel.agreed))
