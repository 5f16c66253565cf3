"""Applies an edit of the cell that lists all of a mode's effects. Callers authorise, and hold the project's lock."""

from django.utils.translation import gettext as _

from apps.core.errors import invalid
from apps.projects.models import Member
from apps.worksheets.models import Effect, FailureMode, Line
from apps.worksheets.structure.effects import split_effects
from apps.worksheets.structure.naming import find_or_make
from apps.worksheets.structure.services import update_part


def set_effect_list(actor: Member, line: Line, text: str, *, rename: bool) -> None:
    """With `rename`, an effect that gives way to a new name takes that name, and so keeps its ratings."""
    names, old = split_effects(text), {effect.name: effect for effect in line.effects}
    gone, new = [name for name in old if name not in names], [name for name in names if name not in old]
    if rename and gone and new:
        # A guess at which new name is whose could give an effect another's severity.
        if len(gone) + len(new) > 2:
            raise invalid("effect", _("Reword one effect at a time, and add or remove others in another edit."))
        update_part(actor=actor, model=Effect, part_id=old[gone[0]].pk, name=new[0])
    ids = find_or_make(actor.project, Effect, [(None, name) for name in names])
    update_part(actor=actor, model=FailureMode, part_id=line.mode_id, effects=[ids[None, name] for name in names])
