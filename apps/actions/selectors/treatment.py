"""Which lines have an action, or a reason for none, that holds for their present ratings."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db.models import QuerySet

from apps.actions.models import PENDING, NoActionReason, Status
from apps.actions.selectors.actions import reworded_lines_of
from apps.actions.selectors.reratings import Values, finishings_of
from apps.actions.selectors.rises import have_risen
from apps.computation.engines.arrays import Bools, Ints
from apps.computation.engines.method import Pooled
from apps.projects.models import Project
from apps.ratings.arrays import fetch_numbers
from apps.ratings.selectors import RoundMap


@dataclass(frozen=True)
class Treatment:
    """Each array has an entry per line."""

    treated: Bools
    # It had a reason or a finished action, but is rated higher than that covers.
    risen: Bools
    # By line id, a finished action that the panel has neither answered with new ratings nor is rating now.
    unconfirmed: dict[int, int]
    # How many lines a finished action treats only while the panel is yet to rate them again.
    waiting: int


def _ids(rows: QuerySet[Any], field: str) -> Any:
    return fetch_numbers(rows.exclude(**{field: None}).order_by(), field)[:, 0]


def _lower(before: Values, outcome: Values | None) -> Values:
    """Factor by factor. A factor that had no rating before stays without one."""
    after = outcome or {}
    return {key: value and min(value, after.get(key) or value) for key, value in before.items()}


def _finished(project: Project) -> tuple[dict[int, Values], dict[int, int], int]:
    """By line: the highest ratings that its last finished action covers. Then `unconfirmed` and `waiting`."""
    covered, unconfirmed, waiting, rounds = {}, {}, {}, RoundMap(project)
    rows = finishings_of(project).filter(action__status=Status.DONE)
    for line, action, before, outcome, imported, rated_since in rows.values_list(
        "line", "action", "before", "outcome", "imported", "rated_since"
    ):
        # An action finished here has evidence, so it holds while the panel rates. A spreadsheet's "Done" has none.
        being_rated = not imported and (current := rounds.of(line)) and current.is_open
        if rated_since or being_rated:
            covered[line], waiting[line] = _lower(before, outcome), not rated_since
        else:
            unconfirmed[line] = action
    unconfirmed = {line: action for line, action in unconfirmed.items() if line not in covered}
    return covered, unconfirmed, sum(waiting.values())


def _risen(line_ids: Ints, pooled: Pooled, covered: dict[int, Values]) -> Bools:
    """Which lines are rated higher than is covered."""
    risen, lines = np.zeros(len(line_ids), dtype=bool), np.flatnonzero(np.isin(line_ids, list(covered)))
    risen[lines] = have_risen([covered[pk] for pk in line_ids[lines].tolist()], pooled.values[lines], pooled.factors)
    return risen


def treatment(project: Project, line_ids: Ints, pooled: Pooled) -> Treatment:
    """For the lines of `pooled`, whose ids are given. Call it within `consistent_read`."""
    pending = project.actions.filter(status__in=PENDING)
    treated = np.isin(line_ids, _ids(pending, "line")) | np.isin(pooled.causes, 2 * _ids(pending, "cause"))
    treated |= np.isin(line_ids, _ids(reworded_lines_of(pending), "line"))
    by_reason = dict(NoActionReason.objects.filter(line__project=project).values_list("line", "accepted"))
    by_action, unconfirmed, waiting = _finished(project)
    was_treated = np.zeros_like(treated)
    for covered in (by_reason, by_action):
        has_one = np.isin(line_ids, list(covered))
        was_treated |= has_one
        treated |= has_one & ~_risen(line_ids, pooled, covered)
    return Treatment(treated, was_treated & ~treated, unconfirmed, waiting)
