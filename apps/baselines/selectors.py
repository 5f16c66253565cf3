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
from apps.snapshots.snapshot import Snapshot, Stamp, visible_to

APPROVED = "approved"


def baselines_of(member: Member) -> QuerySet[Baseline]:
    """Newest first. Refuses an expert in a blind round: even a baseline's note can tell of results."""
    require_sight(member)
    return Baseline.objects.filter(project=member.project_id).select_related("decision")


def in_force(member: Member) -> Baseline | None:
    """The newest of those that are approved, in whatever order the approvals came."""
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
    """Across the projects that the user manages, oldest first."""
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
    """Hashes what the database holds now."""
    try:
        _document(baseline.pk, baseline.content_hash)
    except storage.Unreadable:
        return False
    return True


@lru_cache(maxsize=3)
def _decoded(baseline_id: int, content_hash: str) -> Snapshot:
    return storage.decode(_document(baseline_id, content_hash))


def frozen_content(baseline: Baseline) -> Snapshot:
    """All of it. Show it only through `visible_to`."""
    try:
        content = _decoded(baseline.pk, baseline.content_hash)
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
    return replace(content, baseline=stamp)


def unrated_refs(baseline: Baseline) -> list[str]:
    """The references of its lines that have no rank."""
    if not baseline.summary["unrated"]:
        return []
    content = frozen_content(baseline)
    assert content.results
    return [content.lines.columns["ref"][line] for line in content.results.ranking().unrated]


def may_download(member: Member, baseline: Baseline) -> bool:
    """The hashed document names every seat's ratings, and cannot be narrowed without changing its hash."""
    return member.is_facilitator or not (member.blind or member.project.anonymous or baseline.summary["anonymous"])


def hashed_document(member: Member, baseline: Baseline) -> bytes:
    if not may_download(member, baseline):
        raise PermissionDenied("This file says who gave which rating, which only a facilitator may know.")
    try:
        return _document(baseline.pk, baseline.content_hash)
    except storage.Unreadable as error:
        raise invalid("baseline", f"{baseline} cannot be opened. {error}") from None


def content_for(member: Member, baseline: str | int | None = None, *, analyses: bool = True) -> Snapshot:
    """The present, or a baseline as `find_baseline` names it: as much as the member may see."""
    if baseline:
        return visible_to(member, frozen_content(find_baseline(member, baseline)))
    return visible_to(member, capture(member.project_id, analyses=analyses and not member.blind))
