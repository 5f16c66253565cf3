"""Gives a failure mode one more effect or cause, by its name."""

from typing import Any

from django.utils.translation import gettext as _

from apps.core.errors import clean_text, invalid
from apps.projects.access import require_facilitator
from apps.projects.changes import changing
from apps.projects.models import Member
from apps.worksheets.models import Effect, FailureMode
from apps.worksheets.services import add_line
from apps.worksheets.structure.selectors import effect_ids, parts_of
from apps.worksheets.structure.services import add_part, locked_part, update_part


def _find_or_add(actor: Member, model: Any, name: str, details: dict[str, Any]) -> Any:
    """Other modes may share a part that exists, so it only takes the details that it lacks."""
    if not (part := parts_of(actor.project, model).filter(name=clean_text("name", name)).first()):
        return add_part(actor=actor, model=model, name=name, **details)
    given = {field: value for field, value in details.items() if value}
    for field, value in given.items():
        if part.serializable_value(field) not in (None, "", value):
            message = _("%(part)s exists, with another choice here. Leave this empty to use it as it is.")
            raise invalid(field, message % {"part": part.label})
    return update_part(actor=actor, model=model, part_id=part.pk, **given)


def add_to_mode(*, actor: Member, model: Any, mode_id: int, name: str, **details: Any) -> Any:
    """Uses the project's effect or cause of that name, or else adds one. A cause makes a new line."""
    require_facilitator(actor)
    with changing(actor):
        mode = locked_part(actor, FailureMode, mode_id, None)
        part, effects = _find_or_add(actor, model, name, details), effect_ids([mode.pk])[mode.pk]
        if part.pk in effects if model is Effect else mode.lines.filter(archived_at=None, cause=part).exists():
            raise invalid("name", _("This failure mode has that already."))
        if model is Effect:
            update_part(actor=actor, model=FailureMode, part_id=mode.pk, effects=[*effects, part.pk])
        else:
            add_line(actor=actor, mode_id=mode.pk, cause_id=part.pk)
    return part
