"""Adds, renames, moves and removes parts. Each service takes the part's model."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import F, Max, QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from apps.core import limits
from apps.core.errors import clean_text, invalid
from apps.history.phrases import phrase
from apps.history.services import Change, differences, record, record_many
from apps.projects.access import require_facilitator
from apps.projects.changes import changing, check_version
from apps.projects.models import Member, Project
from apps.worksheets.models import SEPARATOR, Cause, Column, Effect, Element, FailureMode, Function, Part
from apps.worksheets.structure.effects import give_effects, on_one_line
from apps.worksheets.structure.leftovers import archive
from apps.worksheets.structure.naming import Key, find_or_make
from apps.worksheets.structure.selectors import (
    effect_ids,
    is_within,
    lines_with,
    listed_parts,
    parts_of,
    siblings_of,
    subtree,
)

# What can be set on each type of part, besides its name and position.
FIELDS: dict[Any, tuple[str, ...]] = {
    Element: ("parent", "work_type"),
    Function: ("element", "requirement", "serves"),
    FailureMode: ("function", "effects"),
    Effect: ("felt_at",),
    Cause: ("function",),
    Column: ("shown_blind",),
}
# The type of part whose id a field takes.
_REFERENCES = {"parent": Element, "element": Element, "function": Function, "serves": Function}


def find_parts(project: Project, model: Any, ids: Sequence[int], field: str) -> list[Any]:
    """Refuses an id that is archived or another project's, as an error of that field."""
    found = parts_of(project, model).in_bulk(ids)
    if unknown := [pk for pk in ids if pk not in found]:
        message = _("This project has no %(type)s with the id %(id)d.")
        raise invalid(field, message % {"type": model._meta.verbose_name, "id": unknown[0]})
    return [found[pk] for pk in dict.fromkeys(ids)]


def locked_part(actor: Member, model: Any, part_id: int, version: int | None) -> Any:
    """Call it under the project's lock."""
    part = get_object_or_404(parts_of(actor.project, model), pk=part_id)
    part.project = actor.project
    check_version(part, version, part.label)
    return part


def touch_lines(part: Part) -> None:
    """Their texts change with the part, so an edit that started from the old texts must be told."""
    lines_with(part).update(version=F("version") + 1)


def _as_recorded(part: Any) -> dict[str, Any]:
    """The fields as the history tells of them, with names in place of ids."""

    def value(field: str) -> Any:
        if field == "effects":
            names = Effect.objects.in_bulk(ids := effect_ids([part.pk])[part.pk])
            return [names[pk].name for pk in ids]
        found = getattr(part, field)
        return found.full_name if isinstance(found, Part) else found

    return {field: value(field) for field in ("name", "position", *FIELDS[type(part)])}


def _clean_name(part: Any, name: str) -> str:
    limit = limits.NAME_CHARACTERS if isinstance(part, Column) else limits.FIELD_CHARACTERS
    name = clean_text("name", name, limit=limit, required=True)
    if isinstance(part, Element) and SEPARATOR in f" {name} ":
        raise invalid("name", _("“>” stands between the elements of a path, so it cannot be a word of a name."))
    return on_one_line(name) if isinstance(part, Effect) and part.project.kind.severity_on_effect else name


def _clean(part: Any, field: str, value: Any) -> Any:
    if field in _REFERENCES:
        return value and find_parts(part.project, _REFERENCES[field], [value], field)[0]
    if field in ("work_type", "felt_at"):
        choices = part.project.kind.work_types if field == "work_type" else part.project.kind.effect_places
        if value not in ("", getattr(part, field), *choices):
            message = _("Choose one of %(choices)s.") if choices else _("This kind of FMEA does not have this field.")
            raise invalid(field, message % {"choices": ", ".join(choices)})
    return clean_text(field, value) if isinstance(value, str) else value


def _unnamed(project: Project, model: Any) -> Any:
    """The element or function that holds whatever names none."""
    parent = None if model is Element else _unnamed(project, Element).pk
    paths: dict[Key, str] | None = {(None, ""): ""} if model is Element else None
    return model.objects.get(pk=find_or_make(project, model, [(parent, "")], paths)[parent, ""])


def _check_place(part: Any, changed: Mapping[str, Any]) -> None:
    if isinstance(part, Element) and part.parent and "parent" in changed:
        if part.pk and is_within(part.parent, part):
            message = _("That would make a cycle: “%(parent)s” is “%(name)s” itself, or lies below it.")
            raise invalid("parent", message % {"parent": part.parent.path[:200], "name": part.name[:80]})
        if not (part.name and part.parent.name):
            raise invalid("parent", _("Give the unnamed element a name first."))
    if changed.get("serves") and not is_within(part.element.parent, part.serves.element):
        raise invalid("serves", _("A function can only serve a function of an element above its own."))
    if twin := siblings_of(part).filter(name=part.name).first():
        message = _("%(part)s is already there. Choose another name, or merge the two.")
        raise invalid("name", message % {"part": twin.label})


def set_paths(element: Element) -> None:
    """After an element is renamed or moved: for it and all below it."""
    elements = subtree(element)
    for one in elements:
        one.path = one.parent.path + SEPARATOR + one.name if one.parent else one.name
        if not one.archived_at and one.path.count(SEPARATOR) >= limits.STRUCTURE_DEPTH:
            message = _("The structure is limited to %(limit)d levels.")
            raise invalid("parent", message % {"limit": limits.STRUCTURE_DEPTH})
        clean_text("name", one.path)
    Element.objects.bulk_update(elements, ["path"], batch_size=500)


def _put_at(part: Any, position: int) -> None:
    """The part takes the place of the sibling with that position. All are then numbered from 1, closing any gaps."""
    ordered, moves_down = list(siblings_of(part).only("position")), position > part.position
    ordered.insert(sum(one.position < position + moves_down for one in ordered), part)
    moved = [(place, one) for place, one in enumerate(ordered, 1) if one.position != place]
    for place, one in moved:
        one.position = place
    type(part).objects.bulk_update([one for _, one in moved], ["position"], batch_size=500)


def _set_effects(mode: FailureMode, ids: Sequence[int]) -> None:
    wanted = [effect.pk for effect in find_parts(mode.project, Effect, ids, "effects")]
    lines = mode.lines.filter(archived_at=None, effect__isnull=False)
    if line := lines.exclude(effect__in=wanted).first():
        message = _("%(line)s has the effect “%(effect)s”. In a classic FMEA, change it on that line.")
        raise invalid("effects", message % {"line": line, "effect": line.effects[0].name[:80]})
    on_lines = set(lines.values_list("effect", flat=True))
    give_effects({mode.pk: [pk for pk in wanted if pk not in on_lines]}, replace=True)


def _save(part: Any, values: Mapping[str, Any]) -> None:
    model, parent_field = type(part), part.parent_field
    cleaned = {field: _clean(part, field, values[field]) for field in FIELDS[model] if field in values}
    cleaned.pop("effects", None)
    if "name" in values and (values["name"] != part.name or not part.pk):
        cleaned["name"] = _clean_name(part, values["name"])
    if model in (Function, FailureMode) and not cleaned.get(parent_field, part.pk):
        cleaned[parent_field] = _unnamed(part.project, _REFERENCES[parent_field])
    changed = {field: value for field, value in cleaned.items() if not part.pk or value != getattr(part, field)}
    if part.pk and changed.keys() & {"name", parent_field}:
        touch_lines(part)
    for field, value in changed.items():
        setattr(part, field, value)
    _check_place(part, changed)
    if not part.pk or parent_field in changed:
        part.position = (siblings_of(part).aggregate(last=Max("position"))["last"] or 0) + 1
    part.save()
    if model is Element and changed.keys() & {"name", "parent"}:
        set_paths(part)
    if values.get("position", part.position) != part.position:
        _put_at(part, values["position"])
    if "effects" in values:
        _set_effects(part, values["effects"])


def check_room_for_columns(count: int) -> None:
    if count > limits.OWN_COLUMNS:
        message = _("A project is limited to %(limit)d columns of its own, and would have %(count)d.")
        raise invalid("extra", message % {"limit": limits.OWN_COLUMNS, "count": count})


def add_part(*, actor: Member, model: Any, name: str, **values: Any) -> Any:
    """Takes `position` and the type's `FIELDS`. Other parts are given by their ids."""
    require_facilitator(actor)
    with changing(actor):
        if model is Column:
            check_room_for_columns(parts_of(actor.project, Column).count() + 1)
        part = model(project=actor.project)
        _save(part, {"name": name, **values})
        model.objects.filter(pk=part.pk).update(version=part.version)
        after = {field: value for field, value in _as_recorded(part).items() if value and field != "position"}
        record(actor, Change(f"{part.key}.added", part.pk, part.label, after=after))
    return part


def update_part(*, actor: Member, model: Any, part_id: int, version: int | None = None, **values: Any) -> Any:
    """Renames a part in every line that has it, moves it, or changes its `FIELDS`. Ratings, actions and links stay."""
    require_facilitator(actor)
    with changing(actor):
        part = locked_part(actor, model, part_id, version)
        was, label = _as_recorded(part), part.label
        _save(part, values)
        before, after = differences(was, _as_recorded(part))
        if after:
            part.version += 1
            part.save(update_fields=["version"])
            record(actor, Change(f"{part.key}.changed", part.pk, label, before, after))
    return part


def _users(part: Any) -> list[QuerySet[Any]]:
    """What would lose its place, its effect or its text without the part."""
    project, lines = part.project, lines_with(part).filter(archived_at=None)
    modes = parts_of(project, FailureMode)
    if isinstance(part, Element):
        return [parts_of(project, Element).filter(parent=part), listed_parts(project, Function).filter(element=part)]
    if isinstance(part, Function):
        served_by = parts_of(project, Function).filter(serves=part)
        return [modes.filter(function=part), parts_of(project, Cause).filter(function=part), served_by]
    return [lines, modes.filter(mode_effects__effect=part)] if isinstance(part, Effect) else [lines]


def remove_part(*, actor: Member, model: Any, part_id: int, version: int | None = None) -> None:
    """Archives a part that nothing on the worksheet uses. A column goes with its texts, which the history keeps."""
    require_facilitator(actor)
    with changing(actor):
        part = locked_part(actor, model, part_id, version)
        for users in () if model is Column else _users(part):
            if user := users.first():
                message = _("%(part)s is still in use: see %(user)s. Move or remove that first, or merge instead.")
                raise invalid(part.key, message % {"part": part.label, "user": user.label})
        record(actor, Change(f"{part.key}.removed", part.pk, part.label, before={"name": part.name}))
        if model is Column:
            _clear_column(actor, part)
        if model is Element:
            archive(parts_of(actor.project, Function).filter(element=part))
        archive(model.objects.filter(pk=part.pk))


def _clear_column(actor: Member, column: Column) -> None:
    cleared = [
        Change("line.changed", pk, phrase("line", name=ref), {"extra": [[column.name, text]]}, {"extra": []}, "", pk)
        for pk, ref, text in column.cells.values_list("line", "line__ref", "text")
    ]
    record_many(actor, cleared)
    touch_lines(column)
    column.cells.all().delete()
