from collections.abc import Mapping
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Max
from django.shortcuts import get_object_or_404
from django.utils import timezone

from apps.actions.models import Action, Kind, Status
from apps.actions.selectors.actions import (
    TARGETS,
    actions_of,
    line_for_action,
    lines_in_reach,
    read_targets,
    require_say,
)
from apps.actions.services.reratings import send_back
from apps.actions.signals import assigned
from apps.core import limits
from apps.core.errors import clean_text, invalid
from apps.history.services import Change, differences, record
from apps.projects.access import require_facilitator
from apps.projects.changes import changing, check_version
from apps.projects.models import Member, Project, Topic

# What an owner may change without being a facilitator.
OWNERS_FIELDS = ("status", "evidence", "due", "completed")


def next_number(project: Project) -> int:
    return int(project.actions.aggregate(last=Max("number"))["last"] or 0) + 1


def as_recorded(action: Action) -> dict[str, Any]:
    """The fields that the history tells of, as plain JSON."""
    return {
        **{name: getattr(action, name) for name in ("kind", "description", "status", "evidence", *TARGETS)},
        **{name: str(getattr(action, name) or action.unread.get(name, "")) for name in ("due", "completed")},
        "owner": action.owner_text,
    }


def change_of(action: Action, was: Mapping[str, Any] | None, **more: Any) -> Change:
    """`was` is `as_recorded` before the change, or None for a new action."""
    kind, before, after = "added", None, {name: value for name, value in as_recorded(action).items() if value}
    if was is not None:
        before, after = differences(was, as_recorded(action))
        ended = {"done": "finished", "cancelled": "cancelled"}
        kind = ended.get(after.get("status", ""), "changed")
    # A target would steer an expert who is rating blind.
    topic = Topic.FMEA.value if TARGETS.keys() & after else ""
    return Change(f"action.{kind}", action.pk, action.label, before, after | more, line_id=action.line_id, topic=topic)


def _owner(action: Action, values: Mapping[str, Any]) -> dict[str, Any]:
    """An account and a bare name replace one another."""
    username, name = values.get("owner"), values.get("owner_name", "")
    if name != action.owner_name:
        name = clean_text("owner_name", name, limit=limits.NAME_CHARACTERS)
    if username and name:
        raise invalid("owner_name", "Choose a member or give a name, not both.")
    if not username:
        return {
            **({"owner": None} if name or "owner" in values else {}),
            **({"owner_name": name} if "owner_name" in values else {}),
        }
    if action.owner and action.owner.username == username:
        return {}
    if not (member := action.project.members.filter(user__username__iexact=username, user__is_active=True).first()):
        raise invalid("owner", f"This project has no member called “{username}”.")
    return {"owner": member.user, "owner_name": ""}


def _fill(action: Action, values: Mapping[str, Any]) -> None:
    cleaned = _owner(action, values) | read_targets(action.project, values)
    for name, choices in (("kind", Kind.values), ("status", Status.values)):
        if name in values and values[name] not in choices:
            raise invalid(name, f"Choose one of {', '.join(choices)}.")
    cleaned |= {name: values[name] for name in ("kind", "status", "due", "completed") if name in values}
    for name in ("description", "evidence"):
        if name in values:
            cleaned[name] = clean_text(name, values[name], required=name == "description")
    changed: dict[str, Any] = {name: value for name, value in cleaned.items() if value != getattr(action, name)}
    for name, value in changed.items():
        setattr(action, name, value)
        action.unread.pop(name, None)

    if action.status != Status.DONE:
        if changed.get("completed"):
            raise invalid("completed", "Only an action that is done has a completion date.")
        action.completed = None if "status" in changed else action.completed
    elif not action.evidence and changed.keys() & {"status", "evidence"}:
        raise invalid("evidence", "Say what was done, or where the evidence is, to finish the action.")
    elif changed.get("completed") and changed["completed"] > timezone.localdate():
        raise invalid("completed", "That day has not come yet.")
    elif "status" in changed and not changed.get("completed"):
        action.completed = timezone.localdate()
        action.unread.pop("completed", None)


def _follow_up(actor: Member, action: Action, old_status: str, old_owner: int | None) -> None:
    if action.status == Status.DONE != old_status:
        send_back(actor, action, list(lines_in_reach(action).values_list("id", flat=True)))
    if action.is_pending and action.owner_id not in (None, old_owner):
        assigned.send(Action, actor=actor, actions=[action])


def add_action(*, actor: Member, line_id: int, on_cause: bool = False, **values: Any) -> Action:
    """On the line, or with `on_cause` on its cause. Takes the fields of `update_action`."""
    require_facilitator(actor)
    with changing(actor, recompute=False):
        line = line_for_action(actor.project, line_id, on_cause=on_cause)
        action = Action(project=actor.project, number=next_number(actor.project))
        action.line, action.cause = (None, line.cause) if on_cause else (line, None)
        _fill(action, {"description": "", **values})
        action.save()
        place = {"cause": action.cause.name} if action.cause else {"line": line.ref}
        record(actor, change_of(action, None, **place))
        _follow_up(actor, action, Status.OPEN, None)
    return action


def update_action(*, actor: Member, action_id: int, version: int | None = None, **values: Any) -> Action:
    """Takes any of kind, description, owner (a username), owner_name, the targets and `OWNERS_FIELDS`.

    When the status becomes "done", the action's lines go back to the panel.
    """
    with changing(actor, recompute=False):
        action = get_object_or_404(actions_of(actor.project), pk=action_id)
        require_say(actor, action)
        if not actor.is_facilitator and (others := sorted(values.keys() - set(OWNERS_FIELDS))):
            raise PermissionDenied(f"Only a facilitator can change an action's {', '.join(others)}.")
        check_version(action, version, str(action))
        was, old_owner = as_recorded(action), action.owner_id
        _fill(action, values)
        if (was, old_owner) != (as_recorded(action), action.owner_id):
            action.version += 1
            action.save()
            record(actor, change_of(action, was))
            _follow_up(actor, action, was["status"], old_owner)
    return action
