"""Writes a snapshot's structure, lines and links into a new project. The caller holds that project's lock."""

from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

from apps.projects.models import Member, Project
from apps.snapshots.snapshot import Snapshot
from apps.snapshots.structure import Structure
from apps.worksheets.links.selectors import node_of
from apps.worksheets.models import SEPARATOR, Cause, Column, Effect, Element, FailureMode, Function, Link
from apps.worksheets.services import save_lines
from apps.worksheets.structure.effects import give_effects
from apps.worksheets.structure.naming import find_or_make

# The id of each part's copy, by the part's own.
NewIds = dict[int, int]


def _make(project: Project, model: Any, parts: Iterable[Any], parents: Mapping[Any, int] | None = None) -> NewIds:
    """With their names, parents and order."""
    keys, paths = {}, {}
    for part in parts:
        keys[part.id] = (parents.get(getattr(part, model.parent_field)) if parents else None), part.name
        if model is Element:
            paths[keys[part.id]] = part.path
    made = find_or_make(project, model, keys.values(), paths)
    return {pk: made[key] for pk, key in keys.items()}


def _fill(model: Any, new: NewIds, parts: Iterable[Any], field: str, refers_to: NewIds | None = None) -> None:
    """Copies one more field, which most parts leave empty. Where it holds an id, `refers_to` has the copies' ids."""
    attribute, rows = model._meta.get_field(field).attname, []
    for part in parts:
        if value := getattr(part, field):
            rows.append(model(pk=new[part.id], **{attribute: value if refers_to is None else refers_to.get(value)}))
    model.objects.bulk_update(rows, [field], batch_size=500)


def _copy_structure(project: Project, parts: Structure) -> dict[str, NewIds]:
    def depth(element: Any) -> int:
        return int(element.path.count(SEPARATOR))

    elements: NewIds = {}
    for _, level in groupby(sorted(parts.elements.values(), key=depth), depth):
        elements |= _make(project, Element, level, elements)
    functions = _make(project, Function, parts.functions.values(), elements)
    modes = _make(project, FailureMode, parts.modes.values(), functions)
    effects, causes = _make(project, Effect, parts.effects.values()), _make(project, Cause, parts.causes.values())
    _fill(Element, elements, parts.elements.values(), "work_type")
    _fill(Function, functions, parts.functions.values(), "requirement")
    _fill(Function, functions, parts.functions.values(), "serves", functions)
    _fill(Effect, effects, parts.effects.values(), "felt_at")
    _fill(Cause, causes, parts.causes.values(), "function", functions)
    give_effects(
        {modes[mode.id]: [effects[pk] for pk in mode.effects] for mode in parts.modes.values() if mode.effects}
    )
    return {FailureMode.key: modes, Effect.key: effects, Cause.key: causes}


def copy_worksheet(actor: Member, snapshot: Snapshot) -> tuple[list[int], NewIds]:
    """Returns the new lines' ids in their order, and the new effects'."""
    project, lines, columns = actor.project, snapshot.lines, snapshot.own_columns
    new = _copy_structure(project, snapshot.structure)
    _fill(Column, _make(project, Column, columns), columns, "shown_blind")

    def draft(line: int) -> dict[str, Any]:
        """Its texts find the parts just made. The mode has its effects already, so only the line's own is named."""
        effect = {} if lines.effect_ids[line] else {"effect": ""}
        return lines.texts(line) | effect | {"extra": lines.extra.get(line, [])}

    line_ids = save_lines(actor=actor, drafts=[draft(line) for line in range(len(lines))]).ids
    Link.objects.bulk_create(
        Link(
            project=project,
            strength=link.strength,
            **Link.ends(*(node_of(end.kind, new[end.kind][end.id]) for end in (link.source, link.target))),
        )
        for link in snapshot.links
    )
    return line_ids, new[Effect.key]
