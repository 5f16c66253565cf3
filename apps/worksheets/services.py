"""Adds, changes and archives lines. A line's texts find or make the parts that they name: see `structure.naming`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Max, Q
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.core import limits
from apps.core.database import bulk_insert, in_batches
from apps.core.errors import clean_text, invalid
from apps.history.phrases import phrase
from apps.history.services import Change, differences, record_many
from apps.projects.access import require_facilitator
from apps.projects.changes import apply_edit, changing, check_version
from apps.projects.kinds.columns import COLUMNS
from apps.projects.models import Member, Project
from apps.worksheets.columns import write_cells
from apps.worksheets.models import EFFECT_SEPARATOR, SEPARATOR, Cause, FailureMode, Line
from apps.worksheets.selectors import line_texts, lines_of, whole_lines
from apps.worksheets.structure.effect_list import set_effect_list
from apps.worksheets.structure.effects import split_effects
from apps.worksheets.structure.leftovers import tidy_up
from apps.worksheets.structure.naming import resolve
from apps.worksheets.structure.restoring import restore_parts
from apps.worksheets.structure.selectors import parts_of
from apps.worksheets.structure.services import find_parts

# Any of the keys of `COLUMNS`; `extra`, as [[heading, text], …]; and `mode_id` or `cause_id` in place of their texts.
Draft = Mapping[str, Any]

# The texts that a line stores itself.
OWN = tuple(key for key, column in COLUMNS.items() if not column.shared)
_BLANK: Draft = dict.fromkeys(COLUMNS, "")


@dataclass(frozen=True)
class Saved:
    ids: list[int]  # one per draft
    added: int
    changed: int


def _with_ids_as_texts(project: Project, draft: Draft, line: Line | None = None) -> Draft:
    """An id counts where its text is left out or unchanged, so a program may send back a line with a new text."""

    def wanted(model: Any, text: str) -> bool:
        field = f"{model.key}_id"
        if field not in draft or text not in draft:
            return field in draft and draft[field] != getattr(line, field, 0)
        same_text = line and draft[text] == line.texts[text] and draft[field] != getattr(line, field)
        return bool(same_text and parts_of(project, model).filter(pk=draft[field]).exists())

    texts = {}
    if wanted(FailureMode, "failure_mode"):
        (mode,) = find_parts(project, FailureMode, [draft["mode_id"]], "mode_id")
        texts = {"item": mode.function.element.path, "function": mode.function.name, "failure_mode": mode.name}
        if line and project.kind.severity_on_effect and draft.get("effect") == line.texts["effect"]:
            # Those are the old mode's effects, sent back as they were read.
            texts["effect"] = ""
    if wanted(Cause, "cause"):
        texts["cause"] = (
            find_parts(project, Cause, [draft["cause_id"]], "cause_id")[0].name if draft["cause_id"] else ""
        )
    return {**draft, **texts} if texts else draft


def _cleaned(project: Project, draft: Draft) -> dict[str, Any]:
    def clean(key: str, text: str) -> str:
        return clean_text(key, text, limit=COLUMNS[key].limit, required=key == "failure_mode")

    values: dict[str, Any] = {}
    for key in filter(draft.__contains__, COLUMNS):
        if key == "effect" and project.kind.severity_on_effect:
            # The limit is that of each effect in the list.
            values[key] = EFFECT_SEPARATOR.join(clean(key, name) for name in split_effects(draft[key]))
        else:
            values[key] = clean(key, draft[key])
    if values.get("item", "").count(SEPARATOR) >= limits.STRUCTURE_DEPTH:
        raise invalid("item", _("The structure is limited to %(limit)d levels.") % {"limit": limits.STRUCTURE_DEPTH})
    if draft.get("extra"):
        values["extra"] = {
            clean_text("extra", heading, limit=limits.NAME_CHARACTERS, required=True): clean_text("extra", text)
            for heading, text in draft["extra"]
        }
    return values


def _filled(cells: Mapping[str, str]) -> dict[str, str]:
    return {heading: text for heading, text in cells.items() if text}


def _as_recorded(texts: Draft) -> dict[str, Any]:
    return {key: list(map(list, value.items())) if key == "extra" else value for key, value in texts.items()}


def _check_room(lines: int) -> None:
    if lines > limits.LINES:
        raise invalid("lines", _("A project is limited to %(limit)s lines.") % {"limit": f"{limits.LINES:,}"})


def _taken(ref: str) -> ValidationError:
    return invalid("ref", _("Another line already has the reference “%(ref)s”.") % {"ref": ref})


def _insert(actor: Member, drafts: list[dict[str, Any]], refs: set[str]) -> None:
    """Fills in each draft's missing `ref`, avoiding `refs`."""
    last = actor.project.lines.aggregate(last=Max("position"))["last"] or 0
    free = (ref for ref in map(str, count(last + 1)) if ref not in refs)
    for draft in drafts:
        draft["ref"] = draft["ref"] or next(free)
        draft["extra"] = _filled(draft.get("extra", {}))
    rows = [
        (actor.project_id, position, *place, 1, *(draft[name] for name in OWN))
        for position, place, draft in zip(count(last + 1), resolve(actor.project, drafts), drafts)
    ]
    bulk_insert(Line, ("project", "position", "mode", "cause", "effect", "version", *OWN), rows)
    made = dict(zip(actor.project.lines.filter(position__gt=last).values_list("id", flat=True), drafts, strict=True))
    write_cells(actor.project, {pk: draft["extra"] for pk, draft in made.items() if draft["extra"]})

    def added(pk: int, draft: Draft) -> Change:
        after = _as_recorded({key: value for key, value in draft.items() if value})
        return Change("line.added", pk, phrase("line", name=draft["ref"]), after=after, line_id=pk)

    record_many(actor, (added(pk, draft) for pk, draft in made.items()))


def _news(project: Project, present: Draft, values: Draft) -> dict[str, Any]:
    """Those of the values that would change a line."""
    news = differences(present, {**values, "extra": _filled(present["extra"] | values.get("extra", {}))})[1]
    if project.kind.severity_on_effect and "effect" in values:
        # The effects are added to the mode's, so they are news to another mode, and else only if the mode lacks one.
        news["effect"] = values["effect"]
        same_mode = not news.keys() & {"item", "function", "failure_mode"}
        if not values["effect"] or (
            same_mode and {*split_effects(values["effect"])} <= {*split_effects(present["effect"])}
        ):
            del news["effect"]
    return news


def _update(actor: Member, edits: Sequence[tuple[Line, Draft]]) -> int:
    """Takes lines from `whole_lines`. Returns how many changed."""
    project, changed = actor.project, []
    for line, values in edits:
        present = {**line.texts, "extra": dict(line.extra)}
        if news := _news(project, present, values):
            changed.append((line, present, news))
    if not changed:
        return 0
    lines, presents, all_news = zip(*changed, strict=True)
    rows = [
        {key: text for key, text in present.items() if key != "effect"} | news
        for present, news in zip(presents, all_news, strict=True)
    ]
    places = resolve(project, rows, lines)
    for line, row, place in zip(lines, rows, places, strict=True):
        own = {name: row[name] for name in OWN}
        Line.objects.filter(pk=line.pk).update(**place._asdict(), **own, version=line.version + 1)
    write_cells(
        project,
        {line.pk: news["extra"] for line, news in zip(lines, all_news, strict=True) if "extra" in news},
        replace=True,
    )
    saved, changes = line_texts(project, [line.pk for line in lines]), []
    for line, present, row in zip(lines, presents, rows, strict=True):
        before, after = map(_as_recorded, differences(present, row | {"effect": saved[line.pk]["effect"]}))
        changes.append(Change("line.changed", line.pk, line.label, before, after, line_id=line.pk))
    record_many(actor, changes)
    tidy_up(actor, lines, places)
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
                check_version(line, versions[line.ref], line.label)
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
                if "mode_id" in draft or "cause_id" in draft:
                    draft = _with_ids_as_texts(actor.project, draft, lines_of(actor.project).filter(ref=ref).first())
                cleaned.append(_cleaned(actor.project, draft if ref in known else {**_BLANK, **draft}))
            except ValidationError as error:
                problems |= {f"{index}.{name}": texts for name, texts in error.message_dict.items()}
        if problems:
            raise ValidationError(problems)

        edits = {known[values["ref"]]: values for values in cleaned if values["ref"] in known}
        new = [values for values in cleaned if values["ref"] not in known]
        _check_room(len(known) + len(new))
        changed = sum(
            _update(actor, [(line, edits[line.pk]) for line in whole_lines(actor.project).filter(pk__in=batch)])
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
    return whole_lines(actor.project).get(pk=saved.ids[0])


def _sharing(line: Line, after: Draft) -> list[tuple[Line, Draft]]:
    """The same rewording for the other lines that share the line's function, mode or cause."""
    shared = {
        "item": Q(mode__function=line.mode.function_id),
        "function": Q(mode__function=line.mode.function_id),
        "failure_mode": Q(mode=line.mode_id),
        "cause": Q(cause=line.cause_id),
    }
    edits: dict[Line, dict[str, Any]] = {}
    for name, condition in shared.items():
        if name in after and line.texts[name]:
            for other in whole_lines(line.project).filter(condition).exclude(pk=line.pk):
                edits.setdefault(other, {})[name] = after[name]
    return list(edits.items())


def update_line(
    *,
    actor: Member,
    line_id: int,
    version: int | None = None,
    everywhere: bool = False,
    replace_effects: bool = False,
    **draft: Any,
) -> Line:
    """With `everywhere`, a reworded item, function, failure mode or cause changes in all lines that share it.

    Where modes hold the effects, `effect` is added to the mode's, unless `replace_effects` says that it lists them all.
    """
    require_facilitator(actor)
    with changing(actor):
        lines = whole_lines(actor.project)
        line = get_object_or_404(lines, pk=line_id)
        values = _cleaned(actor.project, _with_ids_as_texts(actor.project, draft, line))
        check_version(line, version, line.label)
        if values.get("ref") == "":
            raise invalid("ref", _("This field is required."))
        if "ref" in values and lines.filter(ref=values["ref"]).exclude(pk=line.pk).exists():
            raise _taken(values["ref"])
        effects = values.pop("effect", None) if replace_effects and actor.project.kind.severity_on_effect else None
        edits = [(line, values), *(_sharing(line, differences(line.texts, values)[1]) if everywhere else [])]
        if everywhere and actor.project.kind.severity_on_effect:
            # A mode that is reworded into another merges with it, and brings its effects.
            edits = [(one, {"effect": one.texts["effect"], **edit}) for one, edit in edits]
        newest_mode = actor.project.modes.aggregate(last=Max("id"))["last"] if effects is not None else 0
        _update(actor, edits)
        if effects is not None:
            saved = lines.get(pk=line_id)
            if saved.mode_id != line.mode_id and saved.mode_id <= newest_mode:
                # It has joined another mode, whose effects were not in the list that was edited.
                _update(actor, [(saved, {"effect": effects})])
            else:
                set_effect_list(actor, saved, effects, rename=everywhere)
        return lines.get(pk=line_id)


def set_line_archived(*, actor: Member, line_id: int, archived: bool, version: int | None = None) -> Line:
    """An archived line keeps its ratings, and is left out of everything until it is restored."""
    require_facilitator(actor)
    with changing(actor):
        line = get_object_or_404(lines_of(actor.project, archived=None), pk=line_id)
        if archived == bool(line.archived_at):
            check_version(line, version, line.label)
            return line
        if not archived:
            _check_room(lines_of(actor.project).count() + 1)
            if lines_of(actor.project).filter(ref=line.ref).exists():
                raise _taken(line.ref)
            restore_parts(actor, line)
        kind = "line.archived" if archived else "line.restored"
        values = {"archived_at": timezone.now() if archived else None}
        apply_edit(actor, line, values, kind=kind, label=line.label, version=version, line_id=line.pk)
    return whole_lines(actor.project, archived=None).get(pk=line_id)
