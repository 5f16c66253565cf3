import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.utils import timezone

from apps.core import limits
from apps.core.errors import clean_text, invalid
from apps.core.figures import exact
from apps.history.phrases import Phrase, phrase
from apps.history.services import Change, record
from apps.projects.access import require_facilitator
from apps.projects.changes import apply_edit, changing, check_version
from apps.projects.models import Member
from apps.reliability.edits import Draft, Path
from apps.reliability.formats.diagram import Json, Part, check, kind_of, parts_of
from apps.reliability.formats.units import read_units
from apps.reliability.models import Diagram
from apps.reliability.selectors.diagrams import diagrams_in, document_of, get_diagram, line_ids_of, namesakes

UNDO_STEPS = 20
# The history spells out this much of one change, and counts the rest.
UNITS_IN_HISTORY = 200


def _cleaned_name(actor: Member, name: str, besides: int | None = None) -> str:
    name = clean_text("name", name, limit=limits.NAME_CHARACTERS, required=True)
    if diagrams_in(actor.project).filter(name=name).exclude(pk=besides or 0).exists():
        raise invalid("name", f"There is already a diagram called “{name}”.")
    return name


def _label(diagram: Diagram) -> Phrase:
    return phrase("diagram", name=diagram.name)


def _describe_part(part: Part) -> Phrase | str:
    """Such as "Series (Valve, Parallel (Pump A, Pump B))"."""
    if isinstance(part, str):
        return part
    parts = [_describe_part(inner) for inner in parts_of(part)]
    if "k" in part:
        block = phrase("block.k_of_n", k=exact(part["k"]), n=f"{len(parts):,}", parts=parts)
    else:
        block = phrase(f"block.{kind_of(part)}", parts=parts)
    return phrase("block.named", name=part["name"], block=block) if part.get("name") else block


def _describe_unit(unit: Json) -> Phrase:
    vertices = unit["failure"][:1] if len(set(unit["failure"])) == 1 else unit["failure"]
    heights = {name: unit[name] for name in ("membership", "upper_membership")}
    described = phrase("unit", failure=" ".join(map(str, vertices)), **heights)
    for name, value in unit.items():
        if name in ("line", "description"):
            described = phrase(f"unit.{name}", unit=described, value=value)
    return described


def _for_history(document: Json | None, other: Json | None) -> Json:
    """What this side of a change has that the other lacks."""
    if not document:
        return {"structure": None}
    fields: Json = {}
    if not other or document["structure"] != other["structure"]:
        structure = _describe_part(document["structure"])
        # A phrase cannot be cut short, so the start of a very large structure is stored as text.
        text, limit = str(structure), limits.FIELD_CHARACTERS
        fields["structure"] = structure if len(text) <= limit else text[:limit] + "…"
    units = [(name, unit) for name, unit in document["units"].items() if not other or other["units"].get(name) != unit]
    fields |= {f"unit {name}": _describe_unit(unit) for name, unit in units[:UNITS_IN_HISTORY]}
    return fields | ({"further units": len(units) - UNITS_IN_HISTORY} if len(units) > UNITS_IN_HISTORY else {})


def _fill(actor: Member, diagram: Diagram, document: Any) -> Json | None:
    """Checks the document and puts it in the row, unsaved. Returns its full form."""
    if document is None:
        diagram.document, diagram.line_ids, diagram.unit_count, diagram.failure = "", {}, 0, None
        return None
    checked = check(document)
    diagram.document = json.dumps(checked.document)
    diagram.line_ids = line_ids_of(actor.project, (unit["line"] for unit in checked.units.values() if "line" in unit))
    diagram.unit_count, diagram.failure = len(checked.names), float(checked.importance.failure[2])
    return checked.document


def _replace(actor: Member, diagram: Diagram, before: Json | None, document: Any, *, undoing: bool = False) -> None:
    step = {"document": diagram.document, "line_ids": diagram.line_ids}
    after = _fill(actor, diagram, document)
    if after == before:
        return
    diagram.version, diagram.changed_at = diagram.version + 1, timezone.now()
    diagram.save()
    if not undoing:
        diagram.undo_steps.create(**step)
        diagram.undo_steps.filter(pk__in=list(diagram.undo_steps.values_list("id", flat=True)[UNDO_STEPS:])).delete()
    sides = _for_history(before, after), _for_history(after, before)
    record(
        actor, Change("diagram.changed", diagram.pk, _label(diagram), *sides, reason=phrase("undo") if undoing else "")
    )


@contextmanager
def _locked(actor: Member, diagram_id: int, version: int | None) -> Iterator[Diagram]:
    require_facilitator(actor)
    with changing(actor, recompute=False):
        diagram = get_diagram(actor.project, diagram_id)
        check_version(diagram, version, _label(diagram))
        yield diagram


def add_diagram(*, actor: Member, name: str, document: Any = None) -> Diagram:
    require_facilitator(actor)
    with changing(actor, recompute=False):
        diagram = Diagram(project=actor.project, name=_cleaned_name(actor, name))
        full = _fill(actor, diagram, document)
        diagram.save()
        after = {"name": diagram.name} | (_for_history(full, None) if full else {})
        record(actor, Change("diagram.added", diagram.pk, _label(diagram), after=after))
    return diagram


def update_diagram(*, actor: Member, diagram_id: int, version: int | None = None, **values: Any) -> Diagram:
    """Takes a name, a whole document, or both."""
    with _locked(actor, diagram_id, version) as diagram:
        if "name" in values:
            name = {"name": _cleaned_name(actor, values["name"], diagram.pk)}
            apply_edit(actor, diagram, name, kind="diagram.changed", label=_label(diagram), version=None)
        if "document" in values:
            _replace(actor, diagram, document_of(actor.project, diagram), values["document"])
    return diagram


@contextmanager
def editing(*, actor: Member, diagram_id: int, version: int | None = None) -> Iterator[Draft]:
    """Saves what is done to the draft as one change, or none of it."""
    with _locked(actor, diagram_id, version) as diagram:
        before = document_of(actor.project, diagram)
        draft = Draft(before)
        yield draft
        _replace(actor, diagram, before, draft.document)


def import_units(
    *, actor: Member, diagram_id: int, data: bytes, filename: str, at: Path, joint: str, version: int | None = None
) -> Json:
    """Joins a table's new units to the part `at`, and gives those that the diagram has the table's figures."""
    require_facilitator(actor)
    units, warnings = read_units(data, filename)
    with editing(actor=actor, diagram_id=diagram_id, version=version) as draft:
        added = len(units.keys() - draft.units.keys())
        draft.add_table(at, joint, units)
    return {"added": added, "updated": len(units) - added, "warnings": warnings}


def link_namesakes(actor: Member, draft: Draft) -> None:
    draft.units |= {name: {**draft.units[name], "line": name} for name in namesakes(actor.project, draft.units)}


def undo(*, actor: Member, diagram_id: int, version: int | None = None) -> Diagram:
    with _locked(actor, diagram_id, version) as diagram:
        if not (step := diagram.undo_steps.first()):
            raise invalid("diagram", "There is nothing to undo.")
        _replace(actor, diagram, document_of(actor.project, diagram), document_of(actor.project, step), undoing=True)
        step.delete()
    return diagram


def remove_diagram(*, actor: Member, diagram_id: int, version: int | None = None) -> None:
    with _locked(actor, diagram_id, version) as diagram:
        values = {"archived_at": timezone.now()}
        apply_edit(actor, diagram, values, kind="diagram.removed", label=_label(diagram), version=None)
        diagram.undo_steps.all().delete()
