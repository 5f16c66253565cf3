"""Recorded reasons for taking no action. They tell which lines rank high, so a blind round hides them."""

from collections.abc import Collection, Mapping, Sequence

from django.shortcuts import get_object_or_404
from django.utils import timezone

from apps.actions.models import NoActionReason
from apps.actions.selectors.attention import reasons_of
from apps.actions.selectors.reratings import pooled_now
from apps.core import limits
from apps.core.database import in_batches
from apps.core.errors import Conflict, clean_text, invalid
from apps.core.forms import version_of
from apps.history.services import Change, record, record_many
from apps.projects.access import require_facilitator
from apps.projects.changes import changing, check_version
from apps.projects.models import Member, Project, Topic
from apps.ratings.subjects import Subjects


def save_reasons(actor: Member, reasons: Mapping[int, str], *, renew: bool, lapsed: Collection[int] = ()) -> int:
    """Takes clean reasons by line, and returns how many changed. The caller authorises and locks.

    With `renew`, a reason that stands comes to cover today's ratings. Those of the `lapsed` lines cover none.
    """
    labels = Subjects(actor.project).labels(line for line in reasons if line > 0)
    if foreign := reasons.keys() - labels.keys():
        raise invalid("lines", f"This project has no line with the id {min(foreign)}.")
    held = {old.line_id: old for batch in in_batches(reasons) for old in NoActionReason.objects.filter(line__in=batch)}
    rows, changes, now, pooled = [], [], timezone.now(), pooled_now(actor.project, list(reasons))
    for line, reason in reasons.items():
        old, accepted = held.get(line), dict.fromkeys(pooled[line]) if line in lapsed else pooled[line]
        if not old or old.reason != reason or (renew and old.accepted != accepted):
            stamp = {"recorded_by": actor.user, "recorded_at": now, "version": old.version + 1 if old else 1}
            rows.append(NoActionReason(line_id=line, reason=reason, accepted=accepted, **stamp))
            before = {"reason": old.reason, "accepted": old.accepted} if old else None
            after = {"reason": reason, "accepted": accepted}
            changes.append(Change("no_action.recorded", line, labels[line], before, after, "", line, Topic.FMEA.value))
    NoActionReason.objects.bulk_create(
        rows,
        batch_size=2000,
        update_conflicts=True,
        unique_fields=["line"],
        update_fields=["reason", "accepted", "recorded_by", "recorded_at", "version"],
    )
    record_many(actor, changes)
    return len(rows)


def state_of_lines(project: Project, line_ids: Sequence[int]) -> int:
    """A number that changes with these lines' reasons and pooled ratings."""
    held = NoActionReason.objects.filter(line__in=line_ids, line__project=project).order_by("line_id")
    return version_of([list(held.values_list("line", "reason")), pooled_now(project, sorted(line_ids))])


def record_reason(
    *, actor: Member, line_ids: Sequence[int], reason: str, version: int | None = None, seen: int | None = None
) -> int:
    """One reason for one line or several. `version` is that of any reason that it replaces.

    `seen` is `state_of_lines` as the person saw it, so that the reason accepts no rating that came afterwards.
    """
    require_facilitator(actor)
    reason = clean_text("reason", reason, required=True)
    if not 0 < len(line_ids) <= limits.LINES_PER_REQUEST:
        raise invalid("lines", f"Choose from 1 to {limits.LINES_PER_REQUEST:,} lines.")
    with changing(actor, recompute=False):
        if seen is not None and seen != state_of_lines(actor.project, line_ids):
            raise Conflict("A rating or a reason was changed by somebody else in the meantime. Look at it again.")
        for old in NoActionReason.objects.filter(line__in=line_ids, line__project=actor.project):
            check_version(old, version, "The reason")
        return save_reasons(actor, dict.fromkeys(line_ids, reason), renew=True)


def withdraw_reason(*, actor: Member, line_id: int, version: int | None = None) -> None:
    require_facilitator(actor)
    with changing(actor, recompute=False):
        found = get_object_or_404(reasons_of(actor.project), line__pk=line_id)
        check_version(found, version, "The reason")
        before = {"reason": found.reason}
        record(actor, Change("no_action.withdrawn", line_id, found.line.label, before, None, "", line_id, Topic.FMEA))
        found.delete()
