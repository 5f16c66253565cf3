from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.actions.models import PENDING, Action, Rerating, Status
from apps.core.database import in_batches
from apps.core.errors import invalid
from apps.projects.models import Member, Project
from apps.projects.selectors import scales_of
from apps.worksheets.models import Line
from apps.worksheets.selectors import lines_of

TARGETS = {"target_o": "O", "target_d": "D"}
# The statuses, and two views across them.
SHOWN = {
    "pending": "Still to do",
    "overdue": "Overdue",
    "open": "Open",
    "in_progress": "In progress",
    "done": "Done",
    "cancelled": "Cancelled",
}


def live_actions() -> QuerySet[Action]:
    """An action rests while its line is archived, unless it is on other lines too."""
    on_others = Action.reworded_lines.through.objects.filter(action=OuterRef("pk"), line__archived_at=None)
    return Action.objects.filter(Q(line__archived_at=None) | Exists(on_others)).select_related(
        "owner", "line__mode", "cause"
    )


def actions_of(project: Project) -> QuerySet[Action]:
    return live_actions().filter(project=project)


def actions_on(line: Line) -> QuerySet[Action]:
    """Its own, and its cause's."""
    had_it = ~Q(status=Status.DONE) | Exists(Rerating.objects.filter(action=OuterRef("pk"), line=line))
    shared = Q(pk__in=line.kept_actions.values("id")) | (Q(cause=line.cause_id) if line.cause_id else Q(pk=None))
    return Action.objects.filter(Q(line=line) | (shared & had_it)).select_related("owner")


def lines_in_reach(action: Action) -> QuerySet[Line]:
    """Its line, or every line that has its cause now; and those on which its cause was reworded."""
    own = Q(pk=action.line_id) if action.line_id else Q(cause=action.cause_id)
    return lines_of(action.project).filter(own | Q(pk__in=action.reworded_lines.values("id")))


def lines_under(action: Action) -> QuerySet[Line]:
    """A finished action is not on the lines that got its cause afterwards."""
    lines = lines_in_reach(action)
    if action.status != Status.DONE:
        return lines
    return lines.filter(Q(pk=action.line_id) | Q(pk__in=action.reratings.values("line")))


def reworded_lines_of(actions: Sequence[int] | QuerySet[Action]) -> QuerySet[Any]:
    """A row with `action` and `line` for each line that has kept one of those actions through a rewording."""
    return Action.reworded_lines.through.objects.filter(action__in=actions, line__archived_at=None)


def line_for_action(project: Project, line_id: int, *, on_cause: bool) -> Line:
    if not (line := lines_of(project).filter(pk=line_id).first()):
        raise invalid("line", f"This project has no line with the id {line_id}.")
    if on_cause and not line.cause:
        raise invalid("on_cause", f"{line} has no cause.")
    return line


def read_targets(project: Project, values: Mapping[str, Any]) -> dict[str, float | None]:
    """Those of `TARGETS` that are among the values, each a number, a level's label or None."""
    scales, targets = scales_of(project), {}
    for name, key in TARGETS.items():
        if name in values:
            if key not in scales and values[name] not in (None, ""):
                raise invalid(name, _("This project has no factor %(key)s to set a target for.") % {"key": key})
            try:
                targets[name] = None if values[name] in (None, "") else scales[key].read(values[name])
            except ValueError as error:
                raise invalid(name, str(error)) from None
    return targets


def _overdue() -> Q:
    return Q(status__in=PENDING, due__lt=timezone.localdate())


def filter_actions(
    actions: QuerySet[Action], *, status: str = "", owner: Any = None, search: str = ""
) -> QuerySet[Action]:
    """`status` is a key of `SHOWN`. Every word of `search` must stand somewhere in the action or what it is on."""
    if status:
        views = {"pending": Q(status__in=PENDING), "overdue": _overdue()}
        actions = actions.filter(views.get(status, Q(status=status)))
    if owner:
        actions = actions.filter(owner=owner)
    places = ("description", "evidence", "owner_name", "owner__name", "owner__username", "line__ref")
    for word in search.split()[:10]:
        found = ((f"{place}__icontains", word) for place in (*places, "line__mode__name", "cause__name"))
        actions = actions.filter(Q(*found, _connector=Q.OR))
    return actions


def soonest_first(actions: QuerySet[Action]) -> QuerySet[Action]:
    """Those still to do come first, by due date."""
    return actions.alias(ended=~Q(status__in=PENDING)).order_by("ended", F("due").asc(nulls_last=True), "id")


def count_actions(actions: QuerySet[Action]) -> dict[str, int]:
    return actions.aggregate(
        all=Count("id"),
        pending=Count("id", filter=Q(status__in=PENDING)),
        overdue=Count("id", filter=_overdue()),
        done=Count("id", filter=Q(status="done")),
    )


def actions_across(memberships: QuerySet[Member]) -> QuerySet[Action]:
    """In those of the projects that are not archived."""
    projects = memberships.filter(project__archived_at=None).values("project")
    return live_actions().filter(project__in=projects).select_related("project")


def with_present_owner(actions: QuerySet[Action]) -> QuerySet[Action]:
    return actions.filter(Exists(Member.objects.filter(project=OuterRef("project"), user=OuterRef("owner"))))


def may_update(member: Member, action: Action) -> bool:
    return not member.project.archived_at and (member.is_facilitator or action.owner_id == member.user_id)


def require_say(member: Member, action: Action) -> None:
    if not (member.is_facilitator or action.owner_id == member.user_id):
        raise PermissionDenied("Only the action's owner, or a facilitator, can change it.")


def count_by_project(actions: QuerySet[Action]) -> list[tuple[int, str, int]]:
    """Each project's id and name, and how many of the actions are its."""
    return list(actions.order_by("project__name").values_list("project", "project__name").annotate(Count("id")))


def line_ids_under(actions: Sequence[Action]) -> dict[int, list[int]]:
    """`lines_under` for many actions: by action id, in worksheet order."""
    by_cause, reworded, had = defaultdict(list), defaultdict(list), set()
    for causes in in_batches({action.cause_id for action in actions if action.cause_id}):
        lines = Line.objects.filter(cause__in=causes, archived_at=None)
        for cause, *line in lines.values_list("cause", "position", "id"):
            by_cause[cause].append(tuple(line))
    for batch in in_batches(action.pk for action in actions):
        for pk, *line in reworded_lines_of(batch).values_list("action", "line__position", "line"):
            reworded[pk].append(tuple(line))
    for batch in in_batches(action.pk for action in actions if action.cause_id or action.pk in reworded):
        had |= set(Rerating.objects.filter(action__in=batch).values_list("action", "line"))

    def under(action: Action) -> list[int]:
        shared = [line for _, line in sorted({*by_cause[action.cause_id or 0], *reworded[action.pk]})]
        shared = [line for line in shared if action.status != Status.DONE or (action.pk, line) in had]
        return [action.line.pk, *shared] if action.line and not action.line.archived_at else shared

    return {action.pk: under(action) for action in actions}
