"""What every export says of where it comes from."""

from datetime import datetime

from django.utils import timezone
from django.utils.formats import date_format

from apps.computation.engines.ranking import Ranking
from apps.core.figures import exact
from apps.projects.header import header_rows
from apps.projects.kinds import DEFAULT_KIND
from apps.snapshots.snapshot import Snapshot, Stamp


def moment(when: datetime) -> str:
    return date_format(timezone.localtime(when), "j M Y, H:i T")


def edition(snapshot: Snapshot) -> str:
    stamp = snapshot.baseline
    return f"Baseline {stamp.number}" if stamp else f"Revision {snapshot.project.revision}"


def standing(snapshot: Snapshot) -> str:
    """In a word or two, for every page's foot."""
    if not snapshot.baseline:
        return "Working copy"
    return {"approved": "Approved", "rejected": "Rejected"}.get(snapshot.baseline.status, "Awaiting approval")


def decision(stamp: Stamp | None) -> str:
    if not stamp:
        return "None: a working copy"
    if not stamp.decided_at:
        return "Awaiting a manager's decision"
    said = f"{stamp.status.capitalize()} by {stamp.decided_by}, {moment(stamp.decided_at)}"
    return f"{said}. {stamp.remarks}" if stamp.remarks else said


def method_text(ranking: Ranking) -> str:
    return ranking.method.title + (f", α = {exact(ranking.alpha)}" if ranking.method.has_alpha else "")


def open_rounds(snapshot: Snapshot) -> str:
    """A caution, or "" if the panel has finished."""
    if not (numbers := [str(found.number) for found in snapshot.rounds if not found.closed_at]):
        return ""
    rounds = f"Round {numbers[0]} was" if len(numbers) == 1 else f"Rounds {', '.join(numbers)} were"
    return f"{rounds} still open, so ratings may change."


def form_title(snapshot: Snapshot) -> str:
    kind = snapshot.project.kind
    return "Failure mode and effects analysis" if kind.key == DEFAULT_KIND else str(kind.title)


def filled_header(snapshot: Snapshot) -> list[tuple[str, str]]:
    return [(label, text) for label, text in header_rows(snapshot.project.kind, snapshot.project.header) if text]


def facts(snapshot: Snapshot) -> list[tuple[str, str]]:
    stamp = snapshot.baseline
    if not stamp:
        return [
            ("Revision", f"{snapshot.project.revision}, at {moment(snapshot.captured_at)}"),
            ("Approval", decision(None)),
        ]
    return [
        ("Baseline", f"{stamp.number}: {stamp.name} (revision {snapshot.project.revision})"),
        ("Frozen", f"By {stamp.frozen_by}, {moment(snapshot.captured_at)}"),
        ("Approval", decision(stamp)),
        ("Content hash", stamp.content_hash),
    ]
