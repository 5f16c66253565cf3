"""Worksheets and panels as arrays, from the papers' cases or from plain lists."""

import ast

import numpy as np
from hypothesis import strategies as st

from apps.computation.engines.method import Options, Pooled
from apps.computation.engines.pooling import Panel, pool, pool_triangles
from apps.computation.engines.ranking import rank_lines
from apps.computation.engines.registry import METHODS
from apps.projects.builtin_scales import builtin_scale
from tests import papers

TEN = builtin_scale("10")
LEVELS = [TEN.values] * 3, [TEN.triangles] * 3

seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)
alphas = st.sampled_from([0.0, 0.3, 0.5, 0.6, 0.7, 0.835, 1.0])


def sheet(values, *, top=10, triangles=None, causes=None, modes=None, links=(), strengths=()):
    values = np.array(values, dtype=float)
    lines, factors = values.shape
    return Pooled(
        factors=tuple("SODABCEF"[:factors]),
        bounds=np.array([[1.0, top]] * factors),
        values=values,
        triangles=np.stack([values] * 3, axis=-1) if triangles is None else np.array(triangles, dtype=float),
        causes=2 * np.array(range(lines) if causes is None else causes, dtype=np.int64),
        modes=2 * np.array(range(lines) if modes is None else modes, dtype=np.int64) + 1,
        links=np.array(links, dtype=np.int64).reshape(-1, 2),
        link_triangles=np.array(strengths, dtype=float).reshape(-1, 3),
    )


def panel_of(ratings, weights=None, agreed=None):
    ratings = np.array(ratings, dtype=float)
    return Panel(
        ratings=ratings,
        weights=np.ones(len(ratings)) if weights is None else np.array(weights, dtype=float),
        agreed=np.full(ratings.shape[1:], np.nan) if agreed is None else np.array(agreed, dtype=float),
        ranged=np.empty((0, 3), dtype=np.int64),
        ends=np.empty((0, 2)),
    )


def random_panel(rng, seats=5, lines=8):
    """With unequal weights, missing ratings and agreed values."""
    ratings = rng.integers(1, 11, (seats, lines, 3)).astype(float)
    ratings[rng.random(ratings.shape) < rng.choice([0, 0.4])] = np.nan
    agreed = np.where(rng.random((lines, 3)) < 0.1, 7.0, np.nan)
    return panel_of(ratings, rng.integers(1, 4, seats), agreed)


def pooled_from(panel):
    lines = np.arange(panel.ratings.shape[1])
    return sheet(pool(panel), triangles=pool_triangles(panel, *LEVELS), causes=lines * 3 // 4)


def ranked(pooled, method, alpha=0.7, **options):
    return rank_lines(pooled, METHODS[method], alpha, Options(**options))


def crisp_case(name):
    return sheet([[row[factor] for factor in "SOD"] for row in papers.rows(name)])


def cstn_panel():
    rows = papers.rows("cstn")
    return panel_of([[[row[f"{factor} (P{seat})"] for factor in "SOD"] for row in rows] for seat in (1, 2, 3, 4)])


def metro_door(**links):
    rows = papers.rows("metro-door-fuzzy")
    triangles = np.array([[ast.literal_eval(row[factor]) for factor in "SOD"] for row in rows])
    causes, modes = ([int(row[column][2:]) for row in rows] for column in ("Cause", "Failure mode"))
    return sheet(triangles[..., 1], triangles=triangles, causes=causes, modes=modes, **links)
