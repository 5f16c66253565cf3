import hashlib
import zlib
from dataclasses import replace
from functools import lru_cache
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet

from apps.baselines import storage
from apps.baselines.models import Baseline, Document, Status
from apps.core.errors import Missing, invalid
from apps.projects.access import require_sight
from apps.projects.models import Member, Role
from apps.snapshots.capture import capture
from apps.snapshots.snapshot import Snapshot, Stamp
from apps.snapshots.visibility import visible_to

APPROVED = "approved"


def baselines_of(member: Member) -> QuerySet[Baseline]:
    """Newest first. Refuses an expert in a blind round: even a baseline's note can reveal the ranking."""
    require_sight(member)
    return Baseline.objects.filter(project=member.project_id).select_related("decision")


def in_force(member: Member) -> Baseline | None:
    """The most recently frozen of the approved baselines, whatever the order of their approvals."""
    return baselines_of(member).filter(decision__status=Status.APPROVED).first()


def find_baseline(member: Member, wanted: str | int, field: str = "baseline") -> Baseline:
    """By its id, or "approved" for the one in force."""
    baselines, wanted = baselines_of(member), str(wanted)
    if wanted != APPROVED and not (wanted.isascii() and wanted.isdigit()):
        raise invalid(field, f"Give a baseline's id, or “{APPROVED}”.")
    found = in_force(member) if wanted == APPROVED else baselines.filter(pk=int(wanted[:30])).first()
    if not found:
        raise Missing("No baseline is approved yet." if wanted == APPROVED else "This project has no such baseline.")
    return found


def waiting_for_decision(user: Any) -> QuerySet[Baseline]:
    """The baselines that this user can approve or reject, in all their projects, oldest first."""
    managed = Member.objects.filter(user=user, role=Role.MANAGER, project__archived_at=None).values("project")
    pending = Baseline.objects.filter(project__in=managed, decision=None).exclude(frozen_by=user)
    return pending.select_related("project").order_by("id")


def _document(baseline_id: int, content_hash: str) -> bytes:
    try:
        document = zlib.decompress(Document.objects.values_list("data", flat=True).get(pk=baseline_id))
    except (zlib.error, Document.DoesNotExist):
        document = b""
    if hashlib.sha256(document).hexdigest() != content_hash:
        raise storage.Unreadable("Its stored content no longer matches its hash. Restore it from a backup.")
    return document


def is_intact(baseline: Baseline) -> bool:
    """Whether the stored document still matches its hash. Always reads the database, never the cache."""
    try:
        _document(baseline.pk, baseline.content_hash)
    except storage.Unreadable:
        return False
    return True


@lru_cache(maxsize=3)
def _decoded(baseline_id: int, content_hash: str) -> Snapshot:
    return storage.decode(_document(baseline_id, content_hash))


def frozen_snapshot(baseline: Baseline) -> Snapshot:
    """The baseline's whole snapshot, with every seat's ratings. Pass it to `visible_to` for display."""
    try:
        snapshot = _decoded(baseline.pk, baseline.content_hash)
    except storage.Unreadable as error:
        raise invalid("baseline", f"{baseline} cannot be opened. {error}") from None
    decision = baseline.decided
    stamp = Stamp(
        id=baseline.pk,
        number=baseline.number,
        name=baseline.name,
        note=baseline.note,
        content_hash=baseline.content_hash,
        frozen_by=baseline.frozen_by_name,
        status=baseline.status.value,
        decided_by=decision.decided_by_name if decision else "",
        decided_at=decision.decided_at if decision else None,
        comment=decision.comment if decision else "",
        remarks=decision.remarks if decision else "",
    )
    return replace(snapshot, baseline=stamp)


def unrated_refs(baseline: Baseline) -> list[str]:
    """The references of the baseline's lines that have no rank."""
    if not baseline.summary["unrated"]:
        return []
    snapshot = frozen_snapshot(baseline)
    assert snapshot.results
    return [snapshot.lines.columns["ref"][line] for line in snapshot.results.ranking().unrated]


def may_download(member: Member, baseline: Baseline) -> bool:
    """The hashed document names every seat's ratings, and removing any would change its hash."""
    return member.is_facilitator or not (member.blind or member.project.anonymous or baseline.summary["anonymous"])


def hashed_document(member: Member, baseline: Baseline) -> bytes:
    if not may_download(member, baseline):
        raise PermissionDenied("This file says who gave which rating, which only a facilitator may know.")
    try:
        return _document(baseline.pk, baseline.content_hash)
    except storage.Unreadable as error:
        raise invalid("baseline", f"{baseline} cannot be opened. {error}") from None


def snapshot_for(member: Member, baseline: str | int | None = None, *, analyses: bool = True) -> Snapshot:
    """What the member may see of a baseline (an id or "approved"), or of the current state if none is given."""
    if baseline:
        return visible_to(member, frozen_snapshot(find_baseline(member, baseline)))
    return visible_to(member, capture(member.project_id, analyses=analyses and not member.blind))
