"""Lines before and after their actions."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet

from apps.actions.models import Rerating
from apps.computation.engines.pooling import Panel, pool
from apps.computation.loading import counted_seats
from apps.core.database import in_batches
from apps.projects.models import Project
from apps.projects.selectors import factors_of
from apps.ratings.arrays import rating_arrays
from apps.ratings.models import AgreedValue, Rating, Round

Values = dict[str, float | None]

STATES = {
    "waiting": "Waiting for the panel",
    "rating": "Being re-rated",
    "rated": "Re-rated",
    "missed": "Not re-rated",
}


class Effect(NamedTuple):
    """What became of one line after one action. `after` is None until the panel has rated it again."""

    action_id: int
    line_id: int
    # The number of the round in which it was rated again, or else of the one that it was sent to.
    round: int
    state: str
    before: Values
    after: Values | None


def pooled_now(project: Project, line_ids: Sequence[int]) -> dict[int, Values]:
    """From the ratings themselves, since the stored result may be a moment behind them."""
    factors, seats, found = factors_of(project), counted_seats(project), {}
    for batch in in_batches(line_ids):
        among = Rating.objects.filter(counts=True, subject_id__in=batch)
        values = pool(Panel(*rating_arrays(seats, np.array(batch, dtype=np.int64), factors, among)))
        for line, row in zip(batch, values.tolist(), strict=True):
            found[line] = {
                factor.key: None if np.isnan(value) else value for factor, value in zip(factors, row, strict=True)
            }
    return found


def rounds_rated_in(project: Project, line_ids: Iterable[int], since: int) -> dict[int, set[int]]:
    """By line, the ids of the rounds from `since` on in which it was given a value."""
    factors, found = factors_of(project), defaultdict(set)
    for batch in in_batches(line_ids):
        cells: dict[str, Any] = {"factor__in": factors, "subject_id__in": batch, "round__gte": since}
        rated = Rating.objects.filter(value__isnull=False, seat__weight__gt=0, **cells)
        for rows in (rated, AgreedValue.objects.filter(counts=True, **cells)):
            for line, round_id in rows.order_by().values_list("subject_id", "round").distinct():
                found[line].add(round_id)
    return found


def reratings_of(project: Project) -> QuerySet[Rerating]:
    return Rerating.objects.filter(action__project=project, line__archived_at=None)


def effects(project: Project, reratings: Iterable[Rerating]) -> list[Effect]:
    """One for each re-rating. They tell of results, so the caller checks that the reader may see those.

    An action is credited with what the panel said until a later action sent the line back. Actions that were
    finished before the panel had rated the line again share one outcome.
    """
    if not (reratings := list(reratings)):
        return []
    line_ids = sorted({found.line_id for found in reratings})
    now, rated_in = (
        pooled_now(project, line_ids),
        rounds_rated_in(project, line_ids, min(r.round_id for r in reratings)),
    )
    rounds = Round.objects.filter(project=project).defer("subject_ids").in_bulk()
    sendings: dict[int, list[tuple[int, Values]]] = defaultdict(list)
    for batch in in_batches(line_ids):
        for line, round_id, before in Rerating.objects.filter(line__in=batch).values_list("line", "round", "before"):
            sendings[line].append((round_id, before))

    def effect(found: Rerating) -> Effect:
        line, after = found.line_id, None
        first = min((pk for pk in rated_in[line] if pk >= found.round_id), default=None)
        if first is None:
            last = max(pk for pk, _ in sendings[line])
            state = "waiting" if rounds[last].is_open else "missed"
        else:
            later = next((before for pk, before in sendings[line] if pk > first), None)
            state = "rating" if later is None and rounds[max(rated_in[line])].is_open else "rated"
            after = later or now[line]
        return Effect(found.action_id, line, rounds[first or found.round_id].number, state, found.before, after)

    return [effect(found) for found in reratings]
