"""Lines before and after their actions."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from apps.actions.models import Action, Rerating, Status
from apps.actions.selectors.actions import TARGETS, lines_under
from apps.computation.loading import pooled_lines
from apps.core.database import in_batches
from apps.projects.models import Project
from apps.projects.selectors import factors_of
from apps.ratings.models import AgreedValue, Rating, Round
from apps.ratings.selectors import RoundMap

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
    factors = factors_of(project)
    return {
        line: {factor.key: None if np.isnan(value) else value for factor, value in zip(factors, row, strict=True)}
        for line, row in zip(line_ids, pooled_lines(project, factors, line_ids).tolist(), strict=True)
    }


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


def finishings_of(project: Project) -> QuerySet[Any]:
    """The `Rerating` rows whose line is still the action's, oldest first, each with whether it was `rated_since`.

    That takes a rating or an agreed value of occurrence or detection, which are what an action is meant to change.
    """
    changeable = [factor for factor in factors_of(project) if factor.key in TARGETS.values()]
    cells: dict[str, Any] = {"factor__in": changeable, "subject_id": OuterRef("line"), "counts": True}
    rated = Rating.objects.filter(value__isnull=False, seat__weight__gt=0, rated_at__gt=OuterRef("since"), **cells)
    agreed = AgreedValue.objects.filter(recorded_at__gt=OuterRef("since"), **cells)
    kept = Action.reworded_lines.through.objects.filter(action=OuterRef("action"), line=OuterRef("line"))
    still_on_it = Q(action__line=F("line")) | Q(action__cause=F("line__cause")) | Exists(kept)
    rows = Rerating.objects.filter(still_on_it, action__project=project, line__archived_at=None)
    return rows.annotate(rated_since=Exists(rated) | Exists(agreed))


def lines_to_send_back(action: Action) -> list[int]:
    """A finished action's lines that the panel was never asked about, or did not rate before the round closed."""
    if action.status != Status.DONE:
        return []
    if not action.reratings.exists():
        return list(lines_under(action).values_list("id", flat=True))
    rounds, rows = RoundMap(action.project), finishings_of(action.project).filter(action=action)
    last = {line: rest for line, *rest in rows.values_list("line", "round", "rated_since")}
    return [
        line
        for line, (sent_to, rated) in last.items()
        if not rated and not (sent_to and (current := rounds.of(line)) and current.is_open)
    ]


def reratings_of(project: Project) -> QuerySet[Rerating]:
    """For each action and line, the last time that it was sent back to the panel."""
    sent = Rerating.objects.exclude(round=None)
    later = sent.filter(action=OuterRef("action"), line=OuterRef("line"), pk__gt=OuterRef("pk"))
    return sent.filter(~Exists(later), action__project=project, line__archived_at=None)


def steps(project: Project, line_ids: Sequence[int]) -> list[Effect]:
    """One for each time that one of the lines was sent back. Each line's are in order of time.

    An action is credited with what the panel said until a later action sent the line back. Actions that were
    finished before the panel had rated the line again share one outcome.
    """
    sendings: dict[int, list[tuple[int, int, Values]]] = defaultdict(list)
    for batch in in_batches(line_ids):
        sent = Rerating.objects.filter(line__in=batch).exclude(round=None)
        for line, action, round_id, before in sent.values_list("line", "action", "round", "before"):
            sendings[line].append((action, round_id, before))
    if not sendings:
        return []
    earliest = min(round_id for rows in sendings.values() for _, round_id, _ in rows)
    now, rated_in = pooled_now(project, list(sendings)), rounds_rated_in(project, sendings, earliest)
    rounds = Round.objects.filter(project=project).defer("subject_ids").in_bulk()

    def step(line: int, action: int, sent_to: int, before: Values) -> Effect:
        after, first = None, min((pk for pk in rated_in[line] if pk >= sent_to), default=None)
        if first is None:
            last = max(pk for _, pk, _ in sendings[line])
            state = "waiting" if rounds[last].is_open else "missed"
        else:
            later = next((values for _, pk, values in sendings[line] if pk > first), None)
            state = "rating" if later is None and rounds[max(rated_in[line])].is_open else "rated"
            after = later or now[line]
        return Effect(action, line, rounds[first or sent_to].number, state, before, after)

    return [step(line, *sending) for line, rows in sendings.items() for sending in rows]


def effects(project: Project, reratings: Iterable[Rerating]) -> list[Effect]:
    """One for each re-rating. They reveal results, so callers must refuse experts in a blind round.

    For an action that was reopened and finished again: from before its first finishing to after its last.
    """
    reratings, merged = list(reratings), dict[tuple[int, int], Effect]()
    for step in steps(project, sorted({found.line_id for found in reratings})):
        earlier = merged.get(key := (step.action_id, step.line_id), step)
        merged[key] = step._replace(before=earlier.before, after=step.after or earlier.after)
    return [merged[found.action_id, found.line_id] for found in reratings]
