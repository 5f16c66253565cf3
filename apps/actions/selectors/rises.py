"""Whether a line is rated higher than when it was settled."""

from collections.abc import Sequence

import numpy as np

from apps.actions.models import NoActionReason
from apps.actions.selectors.reratings import Values, pooled_now
from apps.computation.engines.arrays import Bools, Floats, round_half_up
from apps.projects.models import Project


def have_risen(then: Sequence[Values], now: Floats, factors: Sequence[str]) -> Bools:
    """For each row, whether some factor rounds to more than it did, or had no rating. A new factor is passed over."""
    earlier = np.array([[row.get(key, np.inf) for key in factors] for row in then], dtype=float).reshape(now.shape)
    earlier[np.isnan(earlier)] = 0
    return np.asarray((round_half_up(now) > round_half_up(earlier)).any(axis=1))


def mark_lapsed(project: Project, reasons: Sequence[NoActionReason]) -> list[NoActionReason]:
    """Sets `lapsed` on each. That tells of results, so the caller checks that the reader may see those."""
    if not (reasons := list(reasons)):
        return []
    now = pooled_now(project, [found.line_id for found in reasons])
    values = np.array([list(now[found.line_id].values()) for found in reasons], dtype=float)
    risen = have_risen([found.accepted for found in reasons], values, list(now[reasons[0].line_id]))
    for found, lapsed in zip(reasons, risen.tolist(), strict=True):
        found.lapsed = lapsed
    return reasons
