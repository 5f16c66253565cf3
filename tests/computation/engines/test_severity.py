"""A mean must not hide a hazard that one expert saw."""

import numpy as np
import pytest

from apps.computation.engines.method import Options, Pooled
from apps.computation.engines.pooling import Panel, highest_severity, pool
from apps.computation.engines.ranking import rank_lines
from apps.computation.engines.registry import METHODS

NONE = np.nan


def figures(severities, weights=(1, 1, 1), agreed=NONE, top=10):
    ratings = np.array([[[severity, 2, 2]] for severity in severities], dtype=float)
    no_ranges = np.empty((0, 3), dtype=np.int64), np.empty((0, 2))
    panel = Panel(ratings, np.array(weights, dtype=float), np.array([[agreed, NONE, NONE]]), *no_ranges)
    values, nodes = pool(panel), np.array([2])
    triangles, bounds = np.repeat(values[..., None], 3, axis=-1), np.array([(1.0, top)] * 3)
    pooled = Pooled(
        ("S", "O", "D"), bounds, values, triangles, nodes, nodes + 1, highest_severity=highest_severity(panel)
    )
    return rank_lines(pooled, METHODS["rpn"], 0.7, Options()).figures(0)


@pytest.mark.parametrize(
    ("panel", "rpn", "severe", "disputed"),
    [
        ({"severities": (10, 7, 7)}, 32, True, True),
        ({"severities": (9, 8, 8)}, 32, True, True),
        ({"severities": (8.5, 2, NONE)}, 20, True, True),
        ({"severities": (5, 3, 3), "top": 5}, 16, True, True),
        ({"severities": (10, 9, 8)}, 36, True, False),
        ({"severities": (8, 8, 8)}, 32, False, False),
        ({"severities": (10, 7, 7), "weights": (0, 1, 1)}, 28, False, False),
        ({"severities": (10, 7, 7), "agreed": 7}, 28, False, False),
        ({"severities": (7, 7, 7), "agreed": 9}, 36, True, False),
        ({"severities": (NONE, NONE, NONE)}, None, False, False),
    ],
)
def test_one_severe_rating_flags_the_line_and_the_score_keeps_the_mean(panel, rpn, severe, disputed):
    found = figures(**panel)
    assert (found["rpn"], found["severe"], found["severity_disputed"]) == (rpn, severe, disputed)
