"""Which line of the project each row is, and what changes in it."""

from collections import defaultdict, deque
from typing import Any

from django.core.exceptions import ValidationError

from apps.imports.importing.effects import move_severity_to_effects
from apps.imports.importing.report import Report
from apps.imports.reading.cell_reader import kept_names
from apps.imports.reading.labels import wording
from apps.imports.reading.results import NOT_STATED, Reading, Record, rows_named
from apps.projects.kinds.columns import COLUMNS
from apps.projects.models import Member
from apps.worksheets.models import SEPARATOR
from apps.worksheets.selectors import worksheet_texts
from apps.worksheets.services import save_lines

# The line's field for each role.
FIELDS = {column.role: key for key, column in COLUMNS.items() if key != "ref"}
_IDENTITY = ("item", "failure_mode", "cause")

Texts = dict[str, Any]


def save_records(actor: Member, reading: Reading, report: Report, *, update: bool) -> list[int]:
    """The id of each record's line, unless the reading is refused. Fields without a column stay as they are."""
    lines = {line["ref"]: line for line in worksheet_texts(actor.project)}
    roles = list(dict.fromkeys(column.role.kind for column in reading.having(*FIELDS)))
    blanks = dict.fromkeys(kept_names(reading).values(), "")
    drafts = [_texts(record, roles) for record in reading.records]
    matches = _match(reading.records, drafts, lines) if update and lines else {}
    replaced = []
    for index, (record, draft) in enumerate(zip(reading.records, drafts, strict=True)):
        if line := matches.get(index):
            replaced += [record.row] if _is_another(draft, line) else []
            draft |= {"ref": line["ref"], "extra": list((blanks | record.kept).items())}
        else:
            # A position is no reference among lines that came from elsewhere.
            usable = record.ref not in lines and (record.own_ref or record.repeats_ref or not lines)
            draft |= {"ref": record.ref if usable else "", "extra": list(record.kept.items())}
            draft.setdefault("failure_mode", NOT_STATED)
    if actor.project.kind.severity_on_effect:
        rows = [
            matches.get(index, {}) | {key: text for key, text in draft.items() if text or key != "effect"}
            for index, draft in enumerate(drafts)
        ]
        settled = move_severity_to_effects(actor.project, reading, report, lines=list(lines.values()), rows=rows)
        for draft, texts in zip(drafts, settled, strict=True):
            draft |= texts
    try:
        saved = save_lines(actor=actor, drafts=drafts, update=True)
    except ValidationError as error:
        _refuse_by_address(error, reading)
        return []
    report.lines_added, report.lines_changed = saved.added, saved.changed
    if replaced:
        report.warnings.append(
            f"In {rows_named(replaced)}, the reference is that of a line with another failure mode and cause. "
            "That line is overwritten, and keeps its ratings and actions. If these are other lines, add them as new."
        )
    if update and (absent := len(lines) - len(matches)):
        report.warnings.append(f"Lines of the project that are not in the file stay as they are: {absent:,}.")
    return saved.ids


def find_rated_lines(actor: Member, reading: Reading, report: Report) -> list[int]:
    """For a rating sheet, which changes no line: each record's line, or 0 if it has nothing to give one."""
    if not reading.having("ref"):
        raise ValidationError("A rating sheet needs its column of references.")
    lines = {line["ref"]: line for line in worksheet_texts(actor.project)}
    roles = [column.role.kind for column in reading.having("failure_mode", "cause")]
    ids, reworded, column = [], [], reading.having("ref")[0].index
    for record in reading.records:
        line, texts = lines.get(record.ref) if record.own_ref else None, _texts(record, roles)
        if not record.ratings:
            line = None
        elif not line:
            reading.refuse("No line has this reference, or it stands twice in the sheet.", record.row, column)
        elif _is_another(texts, line):
            reading.refuse(
                f"Line {record.ref} has another failure mode and cause. The sheet is old, or another project's.",
                record.row,
                column,
            )
        elif _words(texts, roles) != _words(line, roles):
            reworded.append(record.row)
        ids.append(line["id"] if line else 0)
    if reworded:
        report.warnings.append(f"The project words the line otherwise than the sheet, in {rows_named(reworded)}.")
    return ids


def _texts(record: Record, roles: list[str]) -> Texts:
    texts = {FIELDS[role]: SEPARATOR.join(record.item) if role == "item" else record.text(role) for role in roles}
    if texts.get("failure_mode") == "":
        texts["failure_mode"] = NOT_STATED
    return texts


def _words(texts: Texts, names: list[str]) -> tuple[str, ...]:
    return tuple(wording(texts[name]) for name in names)


def _is_another(texts: Texts, line: Texts) -> bool:
    names = [name for name in ("failure_mode", "cause") if name in texts and (texts[name] or line[name])]
    return bool(names) and all(_words(texts, [name]) != _words(line, [name]) for name in names)


def _match(records: list[Record], drafts: list[Texts], lines: dict[str, Texts]) -> dict[int, Texts]:
    """By the sheet's own reference. A row without one goes by its words, since a position shifts with each insert."""
    free = dict(lines)
    matches = {i: free.pop(record.ref) for i, record in enumerate(records) if record.own_ref and record.ref in free}
    waiting = [index for index, record in enumerate(records) if not record.own_ref]
    # All the words first, so that lines which differ only in their effect or controls do not change places.
    for names in (list(drafts[0]), [name for name in drafts[0] if name in _IDENTITY]):
        alike: dict[tuple[str, ...], deque[str]] = defaultdict(deque)
        for ref, line in free.items() if waiting and names else ():
            alike[_words(line, names)].append(ref)
        for index in waiting:
            if refs := alike.get(_words(drafts[index], names)):
                matches[index] = free.pop(refs.popleft())
        waiting = [index for index in waiting if index not in matches]
    return matches | {i: free[records[i].ref] for i in waiting if records[i].repeats_ref and records[i].ref in free}


def _refuse_by_address(error: ValidationError, reading: Reading) -> None:
    """From the service's "3.cause"."""
    columns = {FIELDS.get(column.role.kind, column.role.kind): column.index for column in reading.columns}
    for name, messages in error.message_dict.items():
        index, _, field = name.partition(".")
        for message in messages:
            reading.refuse(message, reading.records[int(index)].row if field else None, columns.get(field, 0))
