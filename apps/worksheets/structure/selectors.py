from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from apps.core.database import in_batches
from apps.projects.models import Project
from apps.worksheets.models import SEPARATOR, Effect, Element, FailureMode, Function, Line, ModeEffect, Part


def parts_of(project: Project, model: Any) -> QuerySet[Any]:
    """The project's parts of that type, without the archived ones. Siblings are in their order."""
    order = [f"{model.parent_field}_id"] if model.parent_field and model is not Element else []
    return model.objects.filter(project=project, archived_at=None).order_by(*order, "position", "id")


def listed_parts(project: Project, model: Any) -> QuerySet[Any]:
    """As `parts_of`, without the unnamed functions that hold nothing."""
    parts = parts_of(project, model)
    if model is Function:
        return parts.filter(~Q(name="") | Exists(FailureMode.objects.filter(function=OuterRef("pk"), archived_at=None)))
    return parts


def siblings_of(part: Any) -> QuerySet[Any]:
    """Without the part itself."""
    parent = {part.parent_field: getattr(part, f"{part.parent_field}_id")} if part.parent_field else {}
    return parts_of(part.project, type(part)).filter(**parent).exclude(pk=part.pk)


def subtree(element: Element) -> list[Element]:
    """The element and all below it, archived or not. Each comes after its parent."""
    found, level = [], [element]
    while level:
        found += level
        by_id = {parent.pk: parent for parent in level}
        level = [child for batch in in_batches(by_id) for child in Element.objects.filter(parent__in=batch)]
        for child in level:
            child.parent = by_id[child.parent_id or 0]
    return found


def is_within(element: Element | None, ancestor: Element) -> bool:
    """Whether the element is that one, or lies below it."""
    while element and element != ancestor:
        element = element.parent
    return element is not None


def under_path(path: str) -> Q:
    """The lines of the element with that path, and of those below it."""
    return Q(mode__function__element__path=path) | Q(mode__function__element__path__startswith=path + SEPARATOR)


def lines_with(part: Part) -> QuerySet[Line]:
    """The lines, archived or not, whose texts name the part."""
    if isinstance(part, Element):
        return Line.objects.filter(under_path(part.path), project=part.project_id)
    if isinstance(part, Effect):
        return Line.objects.filter(Q(effect=part) | Q(effect=None, mode__in=part.mode_effects.values("mode")))
    return Line.objects.filter(**{part.from_line: part})


def effect_names(project: Project, mode_ids: Iterable[int] | None = None) -> dict[int, list[str]]:
    """By mode, the names of the effects that it holds. Without ids, for all of the project's modes."""
    held = ModeEffect.objects.all()
    batches = (
        [held.filter(mode__project=project)]
        if mode_ids is None
        else [held.filter(mode__in=batch) for batch in in_batches(mode_ids)]
    )
    names = defaultdict(list)
    for batch in batches:
        for mode, name in batch.values_list("mode", "effect__name"):
            names[mode].append(name)
    return dict(names)


def effect_ids(mode_ids: Iterable[int]) -> dict[int, list[int]]:
    """By mode, the effects that it holds, and then those that only its lines name, as in a classic project."""
    found: dict[int, dict[int, None]] = {pk: {} for pk in mode_ids}
    for batch in in_batches(found):
        lines = Line.objects.filter(archived_at=None, effect__isnull=False)
        for rows in (ModeEffect.objects.all(), lines):
            for mode, effect in rows.filter(mode__in=batch).values_list("mode", "effect"):
                found[mode][effect] = None
    return {mode: list(effects) for mode, effects in found.items()}


def effects_in_use(project: Project) -> QuerySet[Effect]:
    """Those held by a mode that has a line on the worksheet."""
    held = ModeEffect.objects.filter(effect=OuterRef("pk"), mode__lines__archived_at=None, mode__lines__isnull=False)
    return parts_of(project, Effect).filter(Exists(held))
