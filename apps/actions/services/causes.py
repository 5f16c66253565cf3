"""A reworded cause is a new cause, and its actions must not be left behind on the old one."""

from collections import defaultdict
from collections.abc import Sequence

from apps.actions.models import Action
from apps.history.services import Change, record
from apps.projects.models import Member
from apps.worksheets.models import Cause, Line
from apps.worksheets.selectors import lines_of


def follow_causes(actor: Member, moves: Sequence[tuple[int, int, int | None]]) -> None:
    """Takes (line, old cause, new cause). An action moves once no line has its cause any more."""
    moved: dict[int, dict[int, int | None]] = defaultdict(dict)
    for line, old, new in moves:
        moved[old][line] = new
    lines = lines_of(actor.project)
    for action in Action.objects.filter(project=actor.project, cause__in=moved).select_related("cause"):
        assert action.cause
        if lines.filter(cause=action.cause).exists():
            continue
        before, own = {"cause": action.cause.name}, moved[action.cause.pk]
        line, new = next(iter(own.items()))
        if len(own) == 1 and (new is None or lines.filter(cause=new).count() > 1):
            # The line has joined others that the action was never meant for.
            action.line, action.cause = Line.objects.get(pk=line), None
            after = {"cause": "", "line": action.line.ref}
        elif new and set(own.values()) == {new}:
            action.cause = Cause.objects.get(pk=new)
            after = {"cause": action.cause.name}
        else:
            continue
        action.version += 1
        action.save()
        record(actor, Change("action.changed", action.pk, str(action), before, after, line_id=action.line_id))
