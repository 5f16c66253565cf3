"""What is being done, what it has changed, and where the team chose to do nothing."""

from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.formats import date_format

from apps.actions.models import PENDING, Status
from apps.exports.action_columns import targets_of, values_text
from apps.exports.columns import results_of
from apps.exports.report import blocks
from apps.exports.report.blocks import MOST_ROWS, Block, Cell, cell
from apps.imports.reading.results import some
from apps.snapshots.snapshot import Snapshot

Record = dict[str, Any]


def is_overdue(snapshot: Snapshot, action: Record) -> bool:
    """On the day of the snapshot, so that a baseline's report stays the same."""
    today = timezone.localdate(snapshot.captured_at).isoformat()
    return action["status"] in PENDING and bool(action["due"]) and action["due"] < today


def _day(text: str | None) -> str:
    return date_format(date.fromisoformat(text), "j M Y") if text else ""


def section(snapshot: Snapshot) -> list[Block]:
    refs = dict(zip(snapshot.lines.ids.tolist(), snapshot.lines.columns["ref"], strict=True))
    return [blocks.heading("Actions"), *_actions(snapshot, refs), *_revised(snapshot, refs), *_reasons(snapshot, refs)]


def _actions(snapshot: Snapshot, refs: dict[int, str]) -> list[Block]:
    def urgency(action: Record) -> tuple[bool, bool, str]:
        return action["status"] not in PENDING, action["status"] == Status.CANCELLED, action["due"] or "9999"

    def row(action: Record) -> list[Cell | str]:
        targets = values_text(targets_of(action))
        details = [
            "" if action["kind"] == "unspecified" else action["kind"].capitalize(),
            targets and f"Target {targets}",
            action["evidence"] and f"Evidence: {action['evidence']}",
        ]
        status = action["texts"]["status"]
        return [
            str(action["number"]),
            cell(action["description"], " · ".join(filter(None, details))),
            some((refs[pk] for pk in action["line_ids"] if pk in refs), 6) or "–",
            action["owner"] or "–",
            _day(action["due"]) or blocks.clip(action["texts"]["due"], 20) or "–",
            cell("Overdue", tone="danger")
            if is_overdue(snapshot, action)
            else cell(blocks.clip(status, 20), _day(action["completed"])),
        ]

    if not (actions := sorted(snapshot.actions["actions"], key=urgency)):
        return [blocks.paragraph("No action is recorded.")]
    columns = [("No.", "number"), ("Action", "wide"), ("Lines", "ref"), ("Responsible", "text")]
    table = blocks.table([*columns, ("Due", "mark"), ("Status", "mark")], map(row, actions[:MOST_ROWS]))
    return [table, *blocks.more(actions)]


def _revised(snapshot: Snapshot, refs: dict[int, str]) -> list[Block]:
    if not (revised := [found for found in snapshot.actions["revised"] if found["line_id"] in refs]):
        return []
    numbers = {action["id"]: str(action["number"]) for action in snapshot.actions["actions"]}
    line_at = {pk: line for line, pk in enumerate(refs)}

    def in_order(values: dict[str, float | None]) -> str:
        return values_text({factor.key: values.get(factor.key) for factor in snapshot.factors}) or "Unrated"

    def row(found: Record) -> list[Cell | str]:
        line, by_panel = line_at[found["line_id"]], found["source"] == "panel"
        before = found["before"] or results_of(snapshot).ranking("rpn").figures(line)["pooled"]
        return [
            refs[found["line_id"]],
            blocks.line_cell(snapshot, line),
            numbers.get(found["action_id"], "–"),
            in_order(before),
            cell(in_order(found["after"]), "Rated by the panel" if by_panel else "Imported, not ranked on"),
        ]

    columns = [("Ref", "ref"), blocks.line_column(snapshot), ("Action", "number"), ("Before", "text")]
    table = blocks.table([*columns, ("After", "text")], map(row, revised[:MOST_ROWS]))
    return [blocks.heading("Ratings before and after", 2), table, *blocks.more(revised)]


def _reasons(snapshot: Snapshot, refs: dict[int, str]) -> list[Block]:
    if not (reasons := [found for found in snapshot.actions["reasons"] if found["line_id"] in refs]):
        return []

    def row(found: Record) -> list[Cell | str]:
        lapse = "Lapsed: the line has been rated higher since" if found.get("lapsed") else ""
        return [refs[found["line_id"]], cell(found["reason"], lapse), found["recorded_by"]]

    rows = map(row, reasons[:MOST_ROWS])
    table = blocks.table([("Ref", "ref"), ("Reason", "wide"), ("Recorded by", "text")], rows)
    return [blocks.heading("Lines left without an action", 2), table, *blocks.more(reasons)]
