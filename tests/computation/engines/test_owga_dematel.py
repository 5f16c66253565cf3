from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.computation.engines.method import OPERATORS, Options
from apps.computation.engines.owga_dematel import METHOD, SingularLoop, influence, owga, singular_loop
from apps.computation.engines.sweep import sweep
from apps.computation.engines.weights import maximal_entropy_weights
from apps.projects.builtin_scales import TERMS
from tests import papers
from tests.computation.engines.sheets import alphas, metro_door, ranked, seeds, sheet

ANSWERS = papers.expected("metro-door")
CAUSES = [row["Cause"] for row in papers.rows("metro-door-fuzzy")]
STRENGTHS = np.array([triangle for _, _, triangle, _ in TERMS], dtype=float)


@pytest.mark.parametrize("operator", OPERATORS)
def test_the_metro_door_matches_its_exact_figures(operator):
    door, answer = metro_door(), ANSWERS[operator]
    np.testing.assert_allclose(owga(door.triangles, np.array([0.7]), operator)[0].T, answer["owga"], atol=1e-6)
    found = influence(door, 0.7, operator)
    relations = found.relation.T[np.searchsorted(found.nodes, door.causes)]
    np.testing.assert_allclose(relations, [answer["causes"][cause]["relation"] for cause in CAUSES], atol=1e-6)
    ranks = ranked(door, "owga-dematel", operator=operator).ranks
    assert ranks.tolist() == [answer["causes"][cause]["rank"] for cause in CAUSES]


def test_lines_show_the_papers_twelve_ranks_in_the_ranking_and_the_sweep():
    printed = [ANSWERS["printed"]["causes"][cause] for cause in CAUSES]
    ranking, swept = ranked(metro_door(), "owga-dematel"), sweep(METHOD, metro_door(), Options())
    assert ranking.ranks.tolist() == swept.ranks[70].tolist() == [cause["rank"] for cause in printed]
    np.testing.assert_allclose(ranking.scores, [np.mean(cause["relation"]) for cause in printed], atol=0.011)


def dense_x(pooled, alpha, operator):
    nodes = sorted({*pooled.causes, *pooled.modes, *pooled.links.ravel()})
    weights = maximal_entropy_weights(len(pooled.factors), np.array([alpha]))[0]
    edges = list(zip(pooled.causes, pooled.modes, pooled.triangles, strict=True))
    edges += [(*ends, [t] * len(weights)) for ends, t in zip(pooled.links, pooled.link_triangles, strict=True)]
    z = np.zeros((3, len(nodes), len(nodes)))
    for source, target, triangles in edges:
        powers = np.sort(triangles, axis=0)[::-1] ** weights[:, None]
        cell = z[:, nodes.index(source), nodes.index(target)]
        cell[:] = np.maximum(cell, powers.prod(axis=0) if operator == "product" else powers.sum(axis=0))
    return z / z[2].sum(axis=1).max()


@settings(max_examples=150)
@given(seeds, alphas, st.sampled_from(OPERATORS), st.integers(2, 5))
def test_sparse_sums_equal_the_dense_formula_or_both_are_singular(rng, alpha, operator, factors):
    lines, ids = rng.integers(1, 8), rng.integers(1, 5)
    links = rng.integers(0, 2 * ids, (rng.integers(0, 9), 2))
    links = links[links[:, 0] != links[:, 1]]
    pooled = sheet(
        np.ones((lines, factors)),
        triangles=rng.choice(STRENGTHS, (lines, factors)),
        causes=rng.integers(0, ids, lines),
        modes=rng.integers(0, ids, lines),
        links=links,
        strengths=rng.choice(STRENGTHS[rng.choice([0, 5]) :], len(links)),
    )
    x = dense_x(pooled, alpha, operator)
    if np.abs(np.linalg.eigvals(x[2])).max() > 1 - 1e-9:
        with pytest.raises(SingularLoop):
            influence(pooled, alpha, operator)
        return
    total, found = x @ np.linalg.inv(np.eye(x.shape[1]) - x), influence(pooled, alpha, operator)
    given_, received = total.sum(axis=2), total.sum(axis=1)
    np.testing.assert_allclose(found.prominence, given_ + received, rtol=1e-9, atol=1e-11)
    np.testing.assert_allclose(found.relation, given_ - received[::-1], rtol=1e-9, atol=1e-9)


def test_a_loop_that_was_harmless_stops_the_method_when_ratings_fall():
    loop = {"links": [(1, 3), (3, 1)], "strengths": [(3, 5, 7)] * 2}
    assert ranked(sheet([[9, 9, 9], [8, 8, 8]], **loop), "owga-dematel").ranks.tolist() == [1, 2]
    milder = sheet([[3, 3, 3], [2, 2, 2]], **loop)
    assert singular_loop(milder).tolist() == [1, 3]
    with pytest.raises(ValueError, match="closed loop"):
        ranked(milder, "owga-dematel")


def test_a_loop_that_is_singular_only_at_another_alpha_is_found():
    pooled = sheet([[10, 6, 6], [2, 2, 2]], links=[(1, 3), (3, 1)], strengths=[(3, 5, 7)] * 2)
    assert np.isfinite(influence(pooled, 0.9, "product").relation).all()
    assert singular_loop(pooled).tolist() == [1, 3]


def test_a_loop_with_a_way_out_is_never_singular_but_an_unrated_line_is_no_way_out():
    pooled = sheet([[1, 1, 1]] * 2, links=[(0, 2), (2, 0)], strengths=[(9, 10, 10)] * 2)
    assert singular_loop(pooled).size == 0
    assert singular_loop(replace(pooled, values=pooled.values * np.nan)).tolist() == [0, 2]


def test_an_unknown_operator_is_refused():
    with pytest.raises(ValueError, match="power-sum, product"):
        ranked(metro_door(), "owga-dematel", operator="sum")
