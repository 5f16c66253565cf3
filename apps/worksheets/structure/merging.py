"""Makes two parts one, and one part two."""

from collections.abc import Sequence
from typing import Any

from django.db.models import F
from django.utils.translation import gettext as _

from apps.core.errors import clean_text, invalid
from apps.history.services import Change, record
from apps.projects.access import require_facilitator
from apps.projects.changes import changing
from apps.projects.models import Member
from apps.worksheets.models import Cause, Effect, Element, FailureMode, Function, Line
from apps.worksheets.signals import causes_changed, effect_joined
from apps.worksheets.structure.effects import give_effects, held_effects
from apps.worksheets.structure.leftovers import archive, carry_links
from apps.worksheets.structure.selectors import effect_ids, is_within, lines_with, parts_of
from apps.worksheets.structure.services import FIELDS, add_part, find_parts, locked_part, touch_lines, update_part

# What a split hands to the new part: the name of the list of ids, and their model.
SPLIT_BY: dict[Any, tuple[str, Any]] = {
    Element: ("functions", Function),
    Function: ("modes", FailureMode),
    FailureMode: ("lines", Line),
    Effect: ("modes", FailureMode),
    Cause: ("lines", Line),
}
_CHILDREN: dict[Any, tuple[Any, ...]] = {Element: (Element, Function), Function: (FailureMode,)}
# The fields that describe a part. A merge fills in those that the remaining part lacks, and a split copies them.
_DETAILS = ("work_type", "requirement", "serves", "felt_at", "function")


def _move_lines(lines: Any, new: Any) -> None:
    """To another mode, cause or effect."""
    lines.update(**{new.key: new}, version=F("version") + 1)


def _move_modes(actor: Member, mode_ids: Sequence[int], old: Effect, new: Effect) -> None:
    held = held_effects(mode_ids)
    give_effects({mode: [new.pk if pk == old.pk else pk for pk in ids] for mode, ids in held.items()}, replace=True)
    effect_joined.send(Effect, actor=actor, source=old, target=new)


def _details(part: Any) -> list[str]:
    return [field for field in FIELDS[type(part)] if field in _DETAILS and field != part.parent_field]


def _merge(actor: Member, part: Any, into: Any) -> None:
    model, project = type(part), actor.project
    for child_model in _CHILDREN.get(model, ()):
        children, field = parts_of(project, child_model), child_model.parent_field
        for child in children.filter(**{field: part}):
            if twin := children.filter(name=child.name, **{field: into}).first():
                _merge(actor, child, twin)
            else:
                update_part(actor=actor, model=child_model, part_id=child.pk, **{field: into.pk})
    if model is Function:
        Cause.objects.filter(function=part).update(function=into, version=F("version") + 1)
        Function.objects.filter(serves=part).exclude(pk=into.pk).update(serves=into, version=F("version") + 1)
    if model is FailureMode:
        give_effects({into.pk: held_effects([part.pk])[part.pk]})
    if model is Effect:
        _move_modes(actor, list(part.mode_effects.values_list("mode", flat=True)), part, into)
    if model in (FailureMode, Cause, Effect):
        _move_lines(part.lines.all(), into)
    if model in (FailureMode, Cause):
        carry_links(actor, {part.node: into.node})
    lacking = {field: getattr(part, field) for field in _details(part) if not getattr(into, field)}
    lacking = {field: value for field, value in lacking.items() if value != into}
    if model is Function and into.requirement and part.requirement not in into.requirement:
        lacking["requirement"] = clean_text("into", f"{into.requirement}\n{part.requirement}")
    model.objects.filter(pk=into.pk).update(version=F("version") + 1, **lacking)
    archive(model.objects.filter(pk=part.pk))
    kept = {field: str(getattr(part, field)) for field in _details(part) if getattr(part, field)}
    after = {"into": into.full_name, "into_id": into.pk}
    record(actor, Change(f"{part.key}.merged", part.pk, part.label, kept or None, after))


def merge_parts(*, actor: Member, model: Any, part_id: int, into_id: int, version: int | None = None) -> Any:
    """Hands all that a part has to another of its type, and archives it. Returns the one that remains.

    Children of the same name are merged in turn. Of two effects, the ratings of the more severe one count.
    """
    require_facilitator(actor)
    with changing(actor):
        part = locked_part(actor, model, part_id, version)
        (into,) = find_parts(actor.project, model, [into_id], "into")
        if into == part:
            raise invalid("into", _("Choose another one to merge it into."))
        if model is Element and is_within(into, part):
            message = _("That would make a cycle: “%(into)s” lies below “%(name)s”.")
            raise invalid("into", message % {"into": into.path[:200], "name": part.name[:80]})
        if model in _CHILDREN:
            touch_lines(part)
        _merge(actor, part, into)
        into.refresh_from_db()
    return into


def _check_taken(part: Any, ids: Sequence[int]) -> None:
    field, child_model = SPLIT_BY[type(part)]
    if child_model is Line:
        own = set(lines_with(part).filter(archived_at=None).values_list("id", flat=True))
    elif isinstance(part, Effect):
        modes = find_parts(part.project, FailureMode, ids, field)
        own = {mode for mode, effects in effect_ids(mode.pk for mode in modes).items() if part.pk in effects}
    else:
        own = set(parts_of(part.project, child_model).filter(**{part.key: part}).values_list("id", flat=True))
    if not ids:
        raise invalid(field, _("Choose what the new one takes over."))
    if foreign := set(ids) - own:
        message = _("%(part)s has no %(type)s with the id %(id)d.")
        raise invalid(field, message % {"part": part.label, "type": child_model._meta.verbose_name, "id": min(foreign)})


def split_part(
    *, actor: Member, model: Any, part_id: int, name: str, ids: Sequence[int], version: int | None = None
) -> Any:
    """Makes a sibling with that name, which takes over those functions, modes or lines: see `SPLIT_BY`.

    A new mode starts with the same effects, and a new effect with the same ratings, so no line's severity changes.
    Actions stay on their lines, and links with the part that was split.
    """
    require_facilitator(actor)
    with changing(actor):
        part = locked_part(actor, model, part_id, version)
        _check_taken(part, ids)
        same = {field: part.serializable_value(field) for field in FIELDS[model] if field not in ("effects", "serves")}
        new = add_part(actor=actor, model=model, name=name, position=part.position + 1, **same)
        if model is Function:
            Function.objects.filter(pk=new.pk).update(serves=part.serves)
        for pk in dict.fromkeys(ids) if model in _CHILDREN else ():
            update_part(actor=actor, model=SPLIT_BY[model][1], part_id=pk, **{part.key: new.pk})
        if model is FailureMode:
            give_effects({new.pk: held_effects([part.pk])[part.pk]})
        if model in (FailureMode, Cause):
            _move_lines(part.lines.filter(pk__in=ids), new)
        if model is Cause:
            causes_changed.send(Line, actor=actor, moves=[(pk, part.pk, new.pk) for pk in dict.fromkeys(ids)])
        if model is Effect:
            _move_modes(actor, ids, part, new)
            _move_lines(part.lines.filter(mode__in=ids), new)
        model.objects.filter(pk=part.pk).update(version=F("version") + 1)
        record(actor, Change(f"{part.key}.split", part.pk, part.label, after={"into": new.name, "into_id": new.pk}))
        new.refresh_from_db()
    return new
