"""Keeps an action on its lines when their cause is reworded, split off or merged."""

from collections import defaultdict
from collections.abc import Sequence

from apps.actions.models import Action, Status
from apps.history.services import Change, differences, record
from apps.projects.models import Member
from apps.worksheets.models import Cause, Line
from apps.worksheets.selectors import lines_of


def _lines_with(cause_id: int | None) -> set[int]:
    lines = Line.objects.filter(cause=cause_id, archived_at=None) if cause_id else Line.objects.none()
    return set(lines.values_list("id", flat=True))


def _as_recorded(action: Action, line_ids: set[int]) -> dict[str, str]:
    refs = lines_of(action.project).filter(pk__in=line_ids).values_list("ref", flat=True)
    return {"cause": action.cause.name if action.cause else "", "lines": ", ".join(refs)}


def _follow(actor: Member, action: Action, moved: dict[int, int | None]) -> None:
    """Takes the new cause of each line that has left the action's cause."""
    staying, kept = _lines_with(action.cause_id), set(action.reworded_lines.values_list("id", flat=True))
    had = staying | kept | moved.keys()
    was = _as_recorded(action, had)
    # A cause that other lines have is a different cause, and not a new wording of this one.
    rewordings = {cause: lines for cause in set(moved.values()) if cause and (lines := _lines_with(cause)) <= had}
    kept |= {line for line, cause in moved.items() if cause in rewordings or not staying}
    if not staying and rewordings:
        action.cause = Cause.objects.get(pk=min(rewordings))
        staying = rewordings[action.cause.pk]
    elif not staying:
        finished_on = kept.intersection(action.reratings.values_list("line", flat=True))
        if not (lines := finished_on if action.status == Status.DONE else kept):
            return
        action.cause, action.line = None, Line.objects.get(pk=min(lines, key=lambda line: (line not in moved, line)))
        staying = {action.line.pk}
    action.reworded_lines.set(kept - staying)
    action.version += 1
    action.save()
    before, after = differences(was, _as_recorded(action, kept | staying))
    if action.line:
        after["line"] = action.line.ref
    if after:
        record(actor, Change("action.changed", action.pk, action.label, before, after, line_id=action.line_id))


def follow_causes(actor: Member, moves: Sequence[tuple[int, int, int | None]]) -> None:
    """Takes (line, old cause, new cause), after the change.

    A line leaves a cause's action only when it is given no cause or that of other lines, and the action has other
    lines left. The history says so.
    """
    moved: dict[int, dict[int, int | None]] = defaultdict(dict)
    for line, old, new in moves:
        moved[old][line] = new
    for action in actor.project.actions.exclude(cause=None).select_related("cause"):
        if action.cause_id in moved:
            _follow(actor, action, moved[action.cause_id])


def hand_over_actions(actor: Member, cause_id: int, into_id: int) -> None:
    """When a cause is merged into another. One that is still to do is then on all the lines of the two."""
    into = Cause.objects.get(pk=into_id)
    for action in actor.project.actions.filter(cause=cause_id).select_related("cause"):
        before = {"cause": str(action.cause)}
        action.cause, action.version = into, action.version + 1
        action.save()
        record(actor, Change("action.changed", action.pk, action.label, before, {"cause": into.name}))
