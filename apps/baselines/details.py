"""The differences between two snapshots that their lines' texts and values do not show."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from math import isclose
from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.snapshots.snapshot import Snapshot

TYPES = {
    "header": _("Header"),
    "element": _("Element"),
    "function": _("Function"),
    "mode": _("Failure mode"),
    "effect": _("Effect"),
    "cause": _("Cause"),
    "column": _("Column"),
    "line": _("Line"),
}
SAME_VALUE = 1e-9
# The fields that hold ids, with the type of part that they name.
_REFERENCES = {"parent": "element", "element": "element", "function": "function", "serves": "function"}
# By type of part, the fields that stand in the texts of its lines.
_ON_LINES = {
    "element": {"name", "parent"},
    "function": {"name", "element"},
    "mode": {"name", "function", "effects"},
    "effect": {"name"},
    "cause": {"name"},
}


@dataclass(frozen=True)
class Detail:
    """One field that differs. For a part that was added or removed it is `name`, which is None on one side."""

    type: str  # a key of TYPES
    id: int | None
    name: str
    field: str  # for a line, the heading of one of the project's own columns
    before: Any
    after: Any


def _parts(snapshot: Snapshot, part_type: str) -> Mapping[int, Any]:
    return getattr(snapshot.structure, f"{part_type}s")


def _name(part: Any) -> str:
    return str(getattr(part, "path", part.name))


def _on_lines(snapshot: Snapshot) -> dict[str, set[int]]:
    """By type, the parts that some line's texts name."""
    parts, lines = snapshot.structure, snapshot.lines
    modes = set(lines.mode_ids.tolist())
    functions = {parts.modes[pk].function for pk in modes}
    elements, level = set[int](), {parts.functions[pk].element for pk in functions}
    while level:
        elements |= level
        level = {parent for pk in level if (parent := parts.elements[pk].parent)}
    holding = set(lines.mode_ids[lines.effect_ids == 0].tolist())
    effects = {*lines.effect_ids.tolist(), *(effect for pk in holding for effect in parts.modes[pk].effects)}
    causes = set(lines.cause_ids.tolist())
    return {"element": elements, "function": functions, "mode": modes, "effect": effects, "cause": causes}


def _value(snapshot: Snapshot, part: Any, field: str) -> Any:
    """With names in place of ids."""
    value = getattr(part, field)
    if field == "effects":
        return "\n".join(snapshot.structure.effects[pk].name for pk in value)
    if field in _REFERENCES:
        named = _parts(snapshot, _REFERENCES[field]).get(value)
        return _name(named) if named else ""
    return value


def _of_severities(old: Snapshot, new: Snapshot) -> Iterator[Detail]:
    for effect in new.rated_effects if old.project.kind.severity_on_effect else ():
        was, now = old.severity_of(effect), new.severity_of(effect)
        same = was == now if was is None or now is None else isclose(was, now, rel_tol=0, abs_tol=SAME_VALUE)
        if not same:
            yield Detail("effect", effect.id, effect.name, "severity", was, now)


def _of_header(old: Snapshot, new: Snapshot) -> Iterator[Detail]:
    for key in new.project.header | old.project.header:
        if (was := old.project.header.get(key, "")) != (now := new.project.header.get(key, "")):
            yield Detail("header", None, "", key, was, now)


def _of_structure(old: Snapshot, new: Snapshot) -> Iterator[Detail]:
    shown_before, shown_after = _on_lines(old), _on_lines(new)
    for key, on_lines in _ON_LINES.items():
        before, after = _parts(old, key), _parts(new, key)
        for pk, part in {**before, **after}.items():
            if pk not in before or pk not in after:
                # An unnamed part only holds others.
                if part.name and pk not in shown_before[key] and pk not in shown_after[key]:
                    names = (None, part.name) if pk in after else (part.name, None)
                    yield Detail(key, pk, _name(part), "name", *names)
            elif part != before[pk]:
                # A path follows from the names and parents.
                told = {"path", *(on_lines if pk in shown_before[key] and pk in shown_after[key] else ())}
                for name in (field.name for field in fields(part) if field.name not in told):
                    if getattr(before[pk], name) != getattr(part, name):
                        yield Detail(key, pk, _name(part), name, _value(old, before[pk], name), _value(new, part, name))


def _of_own_columns(old: Snapshot, new: Snapshot, *, by_id: bool) -> Iterator[Detail]:
    before, after = (
        {column.id if by_id else column.name: column for column in side.own_columns} for side in (old, new)
    )
    for key, column in (before | after).items():
        was, now = (side[key].name if key in side else None for side in (before, after))
        if was != now:
            yield Detail("column", column.id or None, column.name, "name", was, now)
    kept = {before[key].name: column.name for key, column in after.items() if key in before}
    earlier = {pk: line for line, pk in enumerate(old.lines.ids.tolist())} if kept else {}
    for line, pk in enumerate(new.lines.ids.tolist()):
        if pk in earlier:
            had, has = dict(old.lines.extra.get(earlier[pk], ())), dict(new.lines.extra.get(line, ()))
            for old_heading, heading in kept.items():
                if (was := had.get(old_heading, "")) != (now := has.get(heading, "")):
                    yield Detail("line", pk, new.lines.columns["ref"][line], heading, was, now)


def details(old: Snapshot, new: Snapshot) -> list[Detail]:
    """The effects' severities first, since they matter most."""
    has_ids = old.has_structure and new.has_structure
    return [
        *_of_severities(old, new),
        *_of_header(old, new),
        *(_of_structure(old, new) if has_ids else ()),
        *_of_own_columns(old, new, by_id=has_ids),
    ]
