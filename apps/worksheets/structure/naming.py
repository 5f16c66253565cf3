"""Finds or makes the parts that lines name by their texts. Callers authorise, and hold the project's lock."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from django.db.models import Count, F, Max, Q

from apps.core.database import bulk_insert, in_batches
from apps.projects.models import Project
from apps.worksheets.models import SEPARATOR, Cause, Effect, Element, FailureMode, Function, Line
from apps.worksheets.structure.effects import give_effects, held_effects, split_effects
from apps.worksheets.structure.selectors import parts_of

# A part's parent (None where its type has none) and its name.
Key = tuple[int | None, str]
# With more names than this, it is quicker to read all of the project's parts.
_FEW = 2000
# Parts that are more than the wording of their lines, so that rewording those lines must not rename them.
_ALSO_USED = {
    Function: Q(modes__archived_at=None, modes__isnull=False, modes__lines=None),
    Effect: Q(mode_effects__isnull=False),
}


class Place(NamedTuple):
    """The ids that a line stores."""

    mode: int
    cause: int | None
    effect: int | None


def _find(project: Project, model: Any, keys: Iterable[Key], **where: Any) -> dict[Key, int]:
    """At least the parts with those keys that exist."""
    names, parts = {name for _, name in keys}, parts_of(project, model).filter(**where).order_by()
    parts = parts.filter(name__in=names) if len(names) <= _FEW else parts
    if model.parent_field:
        return {(parent, name): pk for parent, name, pk in parts.values_list(model.parent_field, "name", "id")}
    return {(None, name): pk for name, pk in parts.values_list("name", "id")}


def _last_positions(project: Project, model: Any, parents: set[int | None]) -> Counter[int | None]:
    parts, field = parts_of(project, model).order_by(), model.parent_field
    if not field:
        return Counter({None: parts.aggregate(last=Max("position"))["last"] or 0})
    if len(parents) <= _FEW and None not in parents:
        parts = parts.filter(**{f"{field}__in": parents})
    return Counter(dict(parts.values_list(field).annotate(Max("position"))))


def find_or_make(
    project: Project, model: Any, keys: Iterable[Key], paths: Mapping[Key, str] | None = None
) -> dict[Key, int]:
    """The id for each key. New parts go after their siblings. Elements need their `paths`."""
    wanted = list(dict.fromkeys(keys))
    found = _find(project, model, wanted) if wanted else {}
    if not (missing := [key for key in wanted if key not in found]):
        return found
    last, rows = _last_positions(project, model, {parent for parent, _ in missing}), []
    for parent, name in missing:
        last[parent] += 1
        more = ([parent] if model.parent_field else []) + ([paths[parent, name]] if paths else [])
        rows.append((project.pk, name, last[parent], *more))
    fields = ["project", "name", "position", *filter(None, [model.parent_field, "path" if paths else ""])]
    bulk_insert(model, fields, rows)
    return _find(project, model, wanted)


def _elements(project: Project, paths: Iterable[str]) -> dict[str, int]:
    """By path, those elements and all above them."""
    names = [path.split(SEPARATOR) for path in dict.fromkeys(paths)]
    ids: dict[str, int] = {}
    for depth in range(max(map(len, names), default=0)):
        level: dict[Key, str] = {
            (ids[SEPARATOR.join(path[:depth])] if depth else None, path[depth]): SEPARATOR.join(path[: depth + 1])
            for path in names
            if len(path) > depth
        }
        found = find_or_make(project, Element, level, level)
        ids |= {path: found[key] for key, path in level.items()}
    return ids


def _rename_in_place(project: Project, model: Any, lines: Sequence[Line], keys: Sequence[Key | None]) -> None:
    """A part whose lines all get the same new wording takes that wording, and so keeps its id."""
    going: dict[int, list[Key | None]] = defaultdict(list)
    for line, key in zip(lines, keys, strict=True):
        if pk := line.mode.function_id if model is Function else getattr(line, f"{model.key}_id"):
            going[pk].append(key)
    found = _find(project, model, filter(None, keys))
    still_named = {found[key] for key in keys if key in found}
    new = {pk: to[0] for pk, to in going.items() if to[0] and len(set(to)) == 1 and pk not in still_named}
    for batch in in_batches(pk for pk, key in new.items() if key not in found):
        parts = parts_of(project, model).filter(pk__in=batch)
        also_used = set(parts.filter(_ALSO_USED.get(model, Q(pk=None))).values_list("id", flat=True))
        users = Line.objects.filter(**{f"{model.from_line}__in": parts}).order_by()
        for pk, count in users.values_list(model.from_line).annotate(Count("id")).order_by(f"{model.from_line}_id"):
            if count == len(going[pk]) and pk not in also_used and new[pk] not in found:
                parent, name = new[pk]
                moved = {model.parent_field: parent} if model.parent_field else {}
                model.objects.filter(pk=pk).update(name=name, version=F("version") + 1, **moved)
                found[parent, name] = pk


def _ids(project: Project, model: Any, keys: Sequence[Key | None], lines: Sequence[Line]) -> list[Any]:
    if lines:
        _rename_in_place(project, model, lines, keys)
    found = find_or_make(project, model, filter(None, keys))
    return [key and found[key] for key in keys]


def _functions(project: Project, rows: Sequence[Mapping[str, Any]], lines: Sequence[Line]) -> list[int]:
    elements = _elements(project, (row["item"] for row in rows))
    keys: list[Key] = [(elements[row["item"]], row["function"]) for row in rows]
    if lines:
        _rename_in_place(project, Function, lines, keys)
    # The `items/` route shows the tree by its functions, so an element that is only a parent gets an unnamed one.
    above = set(elements.values()) - {element for element, _ in keys}
    for batch in in_batches(above):
        above -= set(parts_of(project, Function).filter(element__in=batch).values_list("element", flat=True))
    depths: dict[int | None, int] = {pk: path.count(SEPARATOR) for path, pk in elements.items()}
    wanted = [*dict.fromkeys(keys), *((elements[path], "") for path in sorted(elements) if elements[path] in above)]
    found = find_or_make(project, Function, sorted(wanted, key=lambda key: depths[key[0]]))
    return [found[key] for key in keys]


def _add_effects(project: Project, rows: Sequence[Mapping[str, Any]], modes: Sequence[int]) -> None:
    names: dict[int, list[str]] = defaultdict(list)
    for row, mode in zip(rows, modes, strict=True):
        names[mode] += split_effects(row.get("effect", ""))
    ids = find_or_make(project, Effect, ((None, name) for some in names.values() for name in some))
    give_effects({mode: [ids[None, name] for name in some] for mode, some in names.items() if some})


def _inherit_effects(rows: Sequence[Mapping[str, Any]], lines: Sequence[Line], modes: Sequence[int]) -> None:
    """A line that is reworded into a new mode of its own takes the old mode's effects along, and so its severity."""
    moves = [(line.mode_id, mode) for row, line, mode in zip(rows, lines, modes, strict=True) if "effect" not in row]
    held, inherited = held_effects(old for old, _ in moves), defaultdict[int, list[int]](list)
    for old, new in moves:
        inherited[new] += held[old]
    for batch in in_batches(list(inherited)):
        for known in FailureMode.objects.filter(Q(lines__isnull=False) | Q(mode_effects__isnull=False), pk__in=batch):
            inherited.pop(known.pk, None)
    give_effects(inherited)


def resolve(project: Project, rows: Sequence[Mapping[str, Any]], lines: Sequence[Line] = ()) -> list[Place]:
    """Takes each line's item, function, failure mode and cause, and its `effect` unless that is to stay.

    When lines are being edited, `lines` has them as they are stored, one for each row.
    """
    functions = _functions(project, rows, lines)
    mode_keys = [(function, row["failure_mode"]) for function, row in zip(functions, rows, strict=True)]
    modes = _ids(project, FailureMode, mode_keys, lines)
    causes = _ids(project, Cause, [(None, row["cause"]) if row["cause"] else None for row in rows], lines)
    if project.kind.severity_on_effect:
        if lines:
            _inherit_effects(rows, lines, modes)
        _add_effects(project, rows, modes)
        effects = [None] * len(rows)
    else:
        present = [line.effect.name if line.effect else "" for line in lines] or [""] * len(rows)
        names = [row.get("effect", name) for row, name in zip(rows, present, strict=True)]
        effects = _ids(project, Effect, [(None, name) if name else None for name in names], lines)
    return list(map(Place, modes, causes, effects))
