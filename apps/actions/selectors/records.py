"""A project's actions as plain JSON, for baselines, exports and the report."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from apps.actions.models import Action, Kind, NoActionReason, RevisedRatings, Status
from apps.actions.selectors.actions import actions_of, line_ids_under
from apps.actions.selectors.reratings import effects, reratings_of
from apps.actions.selectors.rises import mark_lapsed
from apps.projects.models import Project

# How a spreadsheet's action cell holds a reason for none.
NO_ACTION, LAPSED = "No action: ", "No action (lapsed): "
# What the cell "applies_to" says of an action on a cause.
ON_CAUSE = "Cause"
ROLE_OF_KIND = {Kind.PREVENTION: "prevention_action", Kind.DETECTION: "detection_action", Kind.UNSPECIFIED: "action"}


def sheet_texts(action: Action) -> dict[str, str]:
    """The action as cells, by the reader's roles. Words that an import could not read come out as they went in."""
    return {
        ROLE_OF_KIND[Kind(action.kind)]: action.description,
        "owner": action.owner_text,
        "due": str(action.due or ""),
        "status": Status(action.status).label,
        "evidence": action.evidence,
        "completed": str(action.completed or ""),
        **action.unread,
    }


def _record(action: Action, line_ids: list[int], sighted: bool) -> dict[str, Any]:
    return {
        "id": action.pk,
        "number": action.number,
        "kind": action.kind,
        "description": action.description,
        "cause": action.cause.name if action.cause else None,
        "line_ids": line_ids,
        "owner": action.owner_text,
        "due": action.due and action.due.isoformat(),
        "status": action.status,
        "evidence": action.evidence,
        "completed": action.completed and action.completed.isoformat(),
        "target_o": action.target_o if sighted else None,
        "target_d": action.target_d if sighted else None,
        "texts": sheet_texts(action),
    }


def action_records(project: Project, *, sighted: bool = True) -> dict[str, list[dict[str, Any]]]:
    """`actions`, `reasons` for none, and `revised` ratings. Without `sighted`, nothing that a blind round hides.

    An entry of `revised` has the `source` "panel" or "import". Where it has no values `before`, the line's own
    ratings are still those from before the action.
    """
    found_actions = list(actions_of(project).select_related(None).select_related("owner", "cause", "line"))
    line_ids = line_ids_under(found_actions)
    actions = [_record(action, line_ids[action.pk], sighted) for action in found_actions]
    if not sighted:
        return {"actions": actions, "reasons": [], "revised": []}

    live = {"line__project": project, "line__archived_at": None}
    imported = RevisedRatings.objects.filter(**live).values_list("line", "action", "before", "values")
    revised = {
        (line, action): {"source": "import", "before": before or None, "after": values}
        for line, action, before, values in imported
    }
    for effect in effects(project, reratings_of(project)):
        if effect.after:
            revised[effect.line_id, effect.action_id] = {
                "source": "panel",
                "before": effect.before,
                "after": effect.after,
            }
    reasons = NoActionReason.objects.filter(**live).select_related("recorded_by").order_by("line__position")
    return {
        "actions": actions,
        "reasons": [
            {
                "line_id": found.line_id,
                "reason": found.reason,
                "recorded_by": found.recorded_by.display_name,
                "recorded_at": found.recorded_at.isoformat(),
                "lapsed": found.lapsed,
            }
            for found in mark_lapsed(project, list(reasons))
        ],
        "revised": [{"line_id": line, "action_id": action, **rest} for (line, action), rest in revised.items()],
    }


def sheet_rows(records: Mapping[str, Any]) -> dict[int, list[tuple[dict[str, str], dict[str, float]]]]:
    """From `action_records`: by line, a row for each action, as (texts by role, revised ratings by factor).

    These are what `import_actions` takes.
    """
    revised = {
        (found["line_id"], found["action_id"]): {key: value for key, value in found["after"].items() if value}
        for found in records["revised"]
    }
    rows: dict[int, list[tuple[dict[str, str], dict[str, float]]]] = defaultdict(list)
    for found in records["reasons"]:
        text = (LAPSED if found.get("lapsed") else NO_ACTION) + found["reason"]
        rows[found["line_id"]].append(({"action": text}, revised.pop((found["line_id"], None), {})))
    for (line, action), values in revised.items():
        if action is None:
            rows[line].append(({}, values))
    for action in records["actions"]:
        for line in action["line_ids"]:
            rows[line].append((action["texts"], revised.get((line, action["id"]), {})))
    return dict(rows)
