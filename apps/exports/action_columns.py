"""The part of the form that tells of actions. Each action of a line takes a row."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from apps.actions.selectors.actions import TARGETS
from apps.actions.selectors.records import ON_CAUSE, sheet_rows
from apps.core.figures import exact, rounded
from apps.exports.columns import factor_heading, marked_priority, rating_style
from apps.exports.table import Cell, Column
from apps.imports.reading.roles import ACTION_ROLES, Role
from apps.snapshots.snapshot import Snapshot


@dataclass(frozen=True)
class ActionRow:
    texts: dict[str, str]  # by the reader's roles
    revised: dict[str, float]  # by factor key
    # The panel's values when the action was finished, where the panel has rated the line again since.
    before: dict[str, float | None]
    targets: dict[str, float | None]
    on_cause: bool
    figures: Mapping[str, Any]  # the "rpn" and "action_priority" of the revised ratings


def targets_of(action: Mapping[str, Any]) -> dict[str, float | None]:
    return {key: action.get(name) for name, key in TARGETS.items() if action.get(name)}


def action_rows(snapshot: Snapshot) -> dict[int, list[ActionRow]]:
    records = snapshot.actions
    rows = sheet_rows(records)
    # `sheet_rows` hands on each action's own texts, which tells whose row it is.
    actions = {id(action["texts"]): action for action in records["actions"]}
    entries = {(found["line_id"], found["action_id"]): found for found in records["revised"]}

    def row(pk: int, texts: dict[str, str], revised: dict[str, float]) -> ActionRow:
        action = actions.get(id(texts), {})
        entry = entries.get((pk, action.get("id")), {}) if revised else {}
        return ActionRow(
            texts, revised, entry.get("before") or {}, targets_of(action), bool(action.get("cause")), entry
        )

    ids = snapshot.lines.ids.tolist()
    return {line: [row(pk, *found) for found in rows[pk]] for line, pk in enumerate(ids) if pk in rows}


def values_text(values: dict[str, float | None]) -> str:
    """ "S 8, O 4.5, D 3" """
    return ", ".join(f"{key} {exact(rounded(value, 2))}" for key, value in values.items() if value is not None)


def _text(role: str, heading: str, width: float) -> Column:
    return Column(heading, lambda row: row.texts.get(role), width, Role(role), of_detail=True)


def _date(role: str, heading: str) -> Column:
    def cell(row: ActionRow) -> Cell:
        text = row.texts.get(role, "")
        with suppress(ValueError):
            # Excel has no dates before 1900, and miscounts that year.
            if (day := date.fromisoformat(text)).year > 1900 and day.isoformat() == text:
                return day
        return text

    return Column(heading, cell, 10, Role(role), "date", of_detail=True)


def action_columns(snapshot: Snapshot, rows: dict[int, list[ActionRow]], *, classic: bool) -> list[Column]:
    """Each layout has its own columns for the action, and the other's where some action needs them."""
    all_rows = [row for some in rows.values() for row in some]
    used = {role for row in all_rows for role in row.texts}
    if not classic:
        used |= {"prevention_action", "detection_action"}
    elif not any(role.endswith("action") for role in used):
        used.add("action")
    columns = [
        *(
            _text(role, heading, 18)
            for role, heading in ACTION_ROLES.items()
            if role.endswith("action") and role in used
        ),
        _text("owner", "Responsible", 12),
        _date("due", "Target date"),
        _text("status", "Status", 9),
        _text("evidence", "Action taken, with evidence", 17),
        _date("completed", "Completion date"),
    ]
    if any(row.on_cause for row in all_rows):
        columns.append(Column("Applies to", lambda row: ON_CAUSE * row.on_cause, 9, Role("applies_to"), of_detail=True))
    if any(row.targets for row in all_rows):
        role = Role("targets")
        columns.append(Column("Target ratings", lambda row: values_text(row.targets), 9, role, of_detail=True))
    if any(row.before for row in all_rows):

        def before(row: ActionRow) -> str:
            return values_text({factor.key: row.before.get(factor.key) for factor in snapshot.factors})

        columns.append(Column("Before action", before, 12, Role("before"), of_detail=True))
    return columns


def revised_columns(snapshot: Snapshot, *, by_priority: bool) -> list[Column]:
    keys = [factor.key for factor in snapshot.factors]

    def rating(index: int) -> Column:
        factor = snapshot.factors[index]
        heading, role = f"New {factor_heading(factor)}", Role("revised", factor.key)
        return Column(heading, lambda row: row.revised.get(factor.key), 5, role, rating_style(factor), of_detail=True)

    def figure(row: ActionRow) -> Cell:
        return marked_priority(row.figures.get("action_priority") or "") if by_priority else row.figures.get("rpn")

    heading, width = ("New AP", 5) if by_priority else ("New RPN", 2 * len(keys))
    return [*map(rating, range(len(keys))), Column(heading, figure, width, style="0", of_detail=True)]
