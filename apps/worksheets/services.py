from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Max, Q
from django.shortcuts import get_object_or_404
from django.utils import timezone

from apps.core import limits
from apps.core.database import bulk_insert, in_batches
from apps.core.errors import clean_text, invalid
from apps.history.services import Change, differences, record_many
from apps.projects.access import require_facilitator
from apps.projects.changes import apply_edit, changing, check_version
from apps.projects.models import Member
from apps.worksheets import structure
from apps.worksheets.fields import LABELS, OWN
from apps.worksheets.models import SEPARATOR, Line
from apps.worksheets.selectors import lines_of
from apps.worksheets.signals import causes_changed

# Any of the fields in `LABELS`, and "extra".
Draft = Mapping[str, Any]

ITEM_DEPTH = 20
_BLANK: Draft = {**dict.fromkeys(LABELS, ""), "extra": []}


@dataclass(frozen=True)
class Saved:
    ids: list[int]  # one per draft
    added: int
    changed: int


def _cleaned(draft: Draft) -> dict[str, Any]:
    values: dict[str, Any] = {
        name: clean_text(
            name,
            draft[name],
            limit=limits.REF_CHARACTERS if name == "ref" else limits.FIELD_CHARACTERS,
            required=name == "failure_mode",
        )
        for name in LABELS
        if name in draft
    }
    if values.get("item", "").count(SEPARATOR) >= ITEM_DEPTH:
        raise invalid("item", f"Items nest at most {ITEM_DEPTH} deep.")
    if "extra" in draft:
        values["extra"] = [[clean_text("extra", label), clean_text("extra", text)] for label, text in draft["extra"]]
    return values


def _check_room(lines: int) -> None:
    if lines > limits.LINES:
        raise invalid("lines", f"A project is limited to {limits.LINES:,} lines.")


def _taken(ref: str) -> ValidationError:
    return invalid("ref", f"Another line already has the reference “{ref}”.")


def _insert(actor: Member, drafts: list[dict[str, Any]], refs: set[str]) -> None:
    """Fills in each draft's missing `ref`, avoiding `refs`."""
    last = actor.project.lines.aggregate(last=Max("position"))["last"] or 0
    free = (ref for ref in map(str, count(last + 1)) if ref not in refs)
    for draft in drafts:
        draft["ref"] = draft["ref"] or next(free)
    rows = [
        (actor.project_id, position, *ids, 1, draft["extra"], *(draft[name] for name in OWN))
        for position, ids, draft in zip(count(last + 1), structure.resolve(actor.project, drafts), drafts)
    ]
    bulk_insert(Line, ("project", "position", "mode", "cause", "version", "extra", *OWN), rows)
    made = list(actor.project.lines.filter(position__gt=last).values_list("id", flat=True))
    record_many(
        actor,
        (
            Change("line.added", pk, f"Line {draft['ref']}", after={k: v for k, v in draft.items() if v}, line_id=pk)
            for pk, draft in zip(made, drafts, strict=True)
        ),
    )


def _update(actor: Member, edits: Sequence[tuple[Line, Draft]]) -> int:
    changed = []
    for line, values in edits:
        present = {**line.texts, "extra": line.extra}
        before, after = differences(present, values)
        if after:
            changed.append(
                (line, present | after, Change("line.changed", line.pk, str(line), before, after, line_id=line.pk))
            )
    if not changed:
        return 0
    moves, left = {}, []
    targets = structure.resolve(actor.project, [texts for _, texts, _ in changed])
    for (line, texts, _), (mode, cause) in zip(changed, targets, strict=True):
        if mode != line.mode_id:
            moves[line.mode.node] = 2 * mode + 1
        if line.cause and cause and cause != line.cause_id:
            moves[line.cause.node] = 2 * cause
        if line.cause_id and cause != line.cause_id:
            left.append((line.pk, line.cause_id, cause))
        own = {name: texts[name] for name in (*OWN, "extra")}
        Line.objects.filter(pk=line.pk).update(mode=mode, cause=cause, version=line.version + 1, **own)
    if moves:
        structure.carry_links(actor.project, moves)
    record_many(actor, (change for _, _, change in changed))
    if left:
        causes_changed.send(Line, actor=actor, moves=left)
    return len(changed)


def save_lines(
    *, actor: Member, drafts: Sequence[Draft], update: bool = False, versions: Mapping[str, int] | None = None
) -> Saved:
    """Adds lines, all or none. With `update`, a draft whose `ref` exists changes the fields that it names instead.

    Errors are named "3.cause" for the draft at index 3. `versions` are those that the caller read, by `ref`.
    """
    require_facilitator(actor)
    with changing(actor):
        if versions:
            for line in lines_of(actor.project).filter(ref__in=versions):
                check_version(line, versions[line.ref], f"Line {line.ref}")
        known = dict(lines_of(actor.project).values_list("ref", "id"))
        cleaned: list[dict[str, Any]] = []
        seen: set[str] = set()
        problems: dict[str, list[str]] = {}
        for index, draft in enumerate(drafts):
            try:
                ref = draft.get("ref", "").strip()
                if ref and (ref in seen or (ref in known and not update)):
                    raise _taken(ref)
                seen.add(ref)
                cleaned.append(_cleaned(draft if ref in known else {**_BLANK, **draft}))
            except ValidationError as error:
                problems |= {f"{index}.{name}": texts for name, texts in error.message_dict.items()}
        if problems:
            raise ValidationError(problems)

        edits = {known[values["ref"]]: values for values in cleaned if values["ref"] in known}
        new = [values for values in cleaned if values["ref"] not in known]
        _check_room(len(known) + len(new))
        changed = sum(
            _update(actor, [(line, edits[line.pk]) for line in lines_of(actor.project).filter(pk__in=batch)])
            for batch in in_batches(edits)
        )
        if new:
            _insert(actor, new, seen | set(known))
            known = dict(lines_of(actor.project).values_list("ref", "id"))
    return Saved([known[values["ref"]] for values in cleaned], len(new), changed)


def add_line(*, actor: Member, **draft: Any) -> Line:
    try:
        saved = save_lines(actor=actor, drafts=[draft])
    except ValidationError as error:
        raise ValidationError({name.removeprefix("0."): texts for name, texts in error.message_dict.items()}) from None
    return lines_of(actor.project).get(pk=saved.ids[0])


def _sharing(line: Line, after: Draft) -> list[tuple[Line, Draft]]:
    """The same rewording for the other lines that share the line's item, mode or cause."""
    shared = {
        "item": ("mode__item", line.mode.item_id),
        "function": ("mode__item", line.mode.item_id),
        "failure_mode": ("mode", line.mode_id),
        "cause": ("cause", line.cause_id),
    }
    edits: dict[Line, dict[str, Any]] = {}
    for name, (lookup, pk) in shared.items():
        if name in after and pk and line.texts[name]:
            for other in lines_of(line.project).filter(Q((lookup, pk))).exclude(pk=line.pk):
                edits.setdefault(other, {})[name] = after[name]
    return list(edits.items())


def update_line(
    *, actor: Member, line_id: int, version: int | None = None, everywhere: bool = False, **draft: Any
) -> Line:
    """With `everywhere`, a reworded item, function, failure mode or cause changes in all lines that share it."""
    require_facilitator(actor)
    values = _cleaned(draft)
    with changing(actor):
        lines = lines_of(actor.project)
        line = get_object_or_404(lines, pk=line_id)
        check_version(line, version, str(line))
        if values.get("ref") == "":
            raise invalid("ref", "This field is required.")
        if "ref" in values and lines.filter(ref=values["ref"]).exclude(pk=line.pk).exists():
            raise _taken(values["ref"])
        others = _sharing(line, differences(line.texts, values)[1]) if everywhere else []
        _update(actor, [(line, values), *others])
        return lines.get(pk=line_id)


def set_line_archived(*, actor: Member, line_id: int, archived: bool, version: int | None = None) -> Line:
    """An archived line keeps its ratings, and is left out of everything until it is restored."""
    require_facilitator(actor)
    with changing(actor):
        line = get_object_or_404(lines_of(actor.project, archived=None), pk=line_id)
        if archived == bool(line.archived_at):
            check_version(line, version, str(line))
            return line
        if not archived:
            _check_room(lines_of(actor.project).count() + 1)
            if lines_of(actor.project).filter(ref=line.ref).exists():
                raise _taken(line.ref)
        kind = "line.archived" if archived else "line.restored"
        values = {"archived_at": timezone.now() if archived else None}
        apply_edit(actor, line, values, kind=kind, label=str(line), version=version, line_id=line.pk)
    return line
