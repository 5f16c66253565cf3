"""Gives an archived line its parts back when it is restored. Callers authorise, and hold the project's lock."""

from typing import Any

from django.db.models import F

from apps.history.services import Change, record
from apps.projects.models import Member
from apps.worksheets.models import FailureMode, Line
from apps.worksheets.structure.naming import resolve
from apps.worksheets.structure.selectors import siblings_of


def _bring_back(actor: Member, part: Any) -> bool:
    """With all that it belongs to. False where a namesake has taken the place of one of those."""
    if not part or not part.archived_at:
        return True
    needed = [getattr(part, part.parent_field)] if part.parent_field else []
    needed += [held.effect for held in part.mode_effects.all()] if isinstance(part, FailureMode) else []
    if not all(_bring_back(actor, one) for one in needed) or siblings_of(part).filter(name=part.name).exists():
        return False
    optional = [field for field in ("serves", "function") if field != part.parent_field]
    gone = {field: None for field in optional if (other := getattr(part, field, None)) and other.archived_at}
    type(part).objects.filter(pk=part.pk).update(archived_at=None, version=F("version") + 1, **gone)
    part.archived_at = None
    record(actor, Change(f"{part.key}.added", part.pk, part.label, after={"name": part.name}))
    return True


def restore_parts(actor: Member, line: Line) -> None:
    """Parts that were removed meanwhile return with their ids, and so with their ratings and links.

    Where one cannot, or a conversion has given the effects to the modes, the line's texts find or make its parts.
    """
    back = [_bring_back(actor, part) for part in (*line.effects, line.mode, line.cause)]
    if not all(back) or (line.effect and actor.project.kind.severity_on_effect):
        (place,) = resolve(actor.project, [line.texts])
        Line.objects.filter(pk=line.pk).update(**place._asdict())
