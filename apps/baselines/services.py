import hashlib
import zlib
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Max

from apps.baselines import storage
from apps.baselines.models import Baseline, Decision, Document, Status
from apps.baselines.selectors import find_baseline, is_intact, unrated_refs
from apps.core import limits
from apps.core.errors import clean_text, invalid
from apps.history.phrases import name_lines, phrase
from apps.history.services import Change, record
from apps.projects.access import require_facilitator, require_role
from apps.projects.changes import changing, check_version
from apps.projects.models import Member, Role, Topic
from apps.snapshots.capture import capture
from apps.snapshots.results import PRIORITIES
from apps.snapshots.snapshot import Snapshot


def _summary(snapshot: Snapshot) -> dict[str, Any]:
    assert snapshot.results
    ranking = snapshot.results.ranking()
    return {
        "lines": len(snapshot.lines),
        "unrated": len(ranking.unrated),
        "severe": int(ranking.severe.sum()),
        "high_priority": int((ranking.priorities == PRIORITIES.index("H")).sum())
        if ranking.pooled.one_to_ten
        else None,
        "method": ranking.method.name,
        "alpha": ranking.alpha if ranking.method.has_alpha else None,
        "open_rounds": [found.number for found in snapshot.rounds if not found.closed_at],
        "anonymous": snapshot.project.anonymous,
        "kind": snapshot.project.kind_key,
        "header": snapshot.project.header,
    }


def _record(actor: Member, baseline: Baseline, verb: str, reason: str, **more: Any) -> None:
    after = {name: getattr(baseline, name) for name in ("name", "revision", "content_hash")} | more
    label = phrase("baseline", number=baseline.number)
    record(actor, Change(f"baseline.{verb}", baseline.pk, label, after=after, reason=reason, topic=Topic.FMEA))


def freeze(*, actor: Member, name: str, note: str = "") -> Baseline:
    """Freezes the project as it is now. The engines run before the lock is taken, so nobody's rating waits."""
    require_facilitator(actor)
    name, note = clean_text("name", name, limit=limits.NAME_CHARACTERS, required=True), clean_text("note", note)
    snapshot = capture(actor.project_id)
    summary, document = _summary(snapshot), storage.encode(snapshot)
    data = zlib.compress(document, 3)
    with changing(actor, recompute=False):
        if not summary["lines"]:
            raise invalid("baseline", "The worksheet has no lines, so there is nothing to freeze.")
        baseline = Baseline.objects.create(
            project=actor.project,
            number=(Baseline.objects.filter(project=actor.project).aggregate(last=Max("number"))["last"] or 0) + 1,
            name=name,
            note=note,
            revision=snapshot.project.revision,
            frozen_by=actor.user,
            frozen_by_name=actor.user.display_name,
            frozen_at=snapshot.captured_at,
            content_hash=hashlib.sha256(document).hexdigest(),
            summary=summary,
        )
        Document.objects.create(baseline_id=baseline.pk, data=data)
        _record(actor, baseline, "frozen", note)
    return baseline


def decide(
    *,
    actor: Member,
    baseline_id: int,
    status: str,
    comment: str = "",
    accept_unrated: bool | None = None,
    token_name: str = "",
    version: int | None = None,
) -> Baseline:
    """Approves or rejects a baseline. The decision is final.

    With `accept_unrated` False, a baseline with unrated lines is not approved. With None, which is what API clients
    that omit the field send, it is approved, and the decision records that nobody expressly accepted those lines.
    """
    require_role(actor, Role.MANAGER)
    comment = clean_text("comment", comment)
    if status not in (Status.APPROVED, Status.REJECTED):
        raise invalid("status", f"Choose {Status.APPROVED} or {Status.REJECTED}.")
    if status == Status.REJECTED and not comment:
        raise invalid("comment", "Say why you reject it, so that the team knows what to change.")
    with changing(actor, recompute=False):
        baseline = find_baseline(actor, baseline_id)
        check_version(baseline, version, str(baseline))
        if earlier := baseline.decided:
            raise invalid("status", f"{baseline} was already {earlier.status} by {earlier.decided_by_name}.")
        if baseline.frozen_by_id == actor.user_id:
            raise PermissionDenied("You froze this baseline yourself, so another manager must decide on it.")
        approved, intact = status == Status.APPROVED, is_intact(baseline)
        if approved and not intact:
            raise invalid("status", f"{baseline} no longer matches its hash, so it cannot be approved.")
        unrated = unrated_refs(baseline) if intact else None
        if approved and unrated and accept_unrated is False:
            raise invalid("accept_unrated", f"Accept the unrated {name_lines(unrated)}, or reject the baseline.")
        decision = Decision.objects.create(
            baseline=baseline,
            status=status,
            comment=comment,
            decided_by=actor.user,
            decided_by_name=actor.user.display_name,
            unrated=unrated,
            unrated_accepted=bool(approved and unrated and accept_unrated),
            token_name=token_name,
        )
        remarks = decision.remarks_phrase
        _record(actor, baseline, status, comment, **({"remarks": remarks} if remarks else {}))
    return baseline
