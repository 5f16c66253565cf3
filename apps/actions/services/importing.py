"""Actions, reasons for none and revised ratings, from the rows of a spreadsheet."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from apps.accounts.models import User
from apps.actions import cells
from apps.actions.models import Action, Kind, RevisedRatings, Status
from apps.actions.selectors.actions import TARGETS, actions_of, lines_in_reach, reworded_lines_of
from apps.actions.selectors.records import LAPSED, ON_CAUSE, ROLE_OF_KIND, sheet_texts
from apps.actions.selectors.reratings import effects, reratings_of
from apps.actions.services.actions import as_recorded, change_of, next_number
from apps.actions.services.reasons import save_reasons
from apps.actions.services.reratings import note_imported_as_done
from apps.actions.signals import assigned
from apps.core.errors import clean_text, invalid
from apps.core.figures import rounded
from apps.history.phrases import phrase
from apps.history.services import Change, record, record_many
from apps.projects.access import require_facilitator
from apps.projects.changes import changing
from apps.projects.models import Member, Topic
from apps.projects.selectors import factors_of
from apps.worksheets.selectors import lines_of

_DETAILS = ("owner", "due", "completed", "status", "evidence")
_BATCH = 1000


class ActionRow(NamedTuple):
    line_id: int
    # By the reader's roles. Those that are not an action's are passed over.
    texts: Mapping[str, str]
    # By factor.
    revised: Mapping[str, float]


@dataclass
class Imported:
    added: int = 0
    changed: int = 0
    reasons: int = 0
    revised: int = 0
    warnings: list[str] = field(default_factory=list)


def _accounts(actor: Member) -> dict[str, User]:
    """By name, the members whom a name can only mean."""
    named = defaultdict(set)
    for member in actor.project.members.filter(user__is_active=True).select_related("user"):
        for name in filter(None, (member.user.username, member.user.name, member.user.email)):
            named[name.casefold()].add(member.user)
    return {name: users.pop() for name, users in named.items() if len(users) == 1}


class _Importer:
    def __init__(self, actor: Member) -> None:
        self.actor, self.accounts, self.number = actor, _accounts(actor), next_number(actor.project)
        self.lines = {pk: (ref, cause) for pk, ref, cause in lines_of(actor.project).values_list("id", "ref", "cause")}
        self.scales = {factor.key: factor.scale for factor in factors_of(actor.project)}
        self.read = {
            "due": cache(cells.read_day),
            "completed": cache(cells.read_day),
            "status": cache(cells.read_status),
        }
        # An action is known by where it is and what it says, or said when it was imported.
        self.known: dict[tuple[int | None, int | None, str], list[Action]] = defaultdict(list)
        reworded = defaultdict(list)
        for pk, line in reworded_lines_of(actor.project.actions.all()).values_list("action", "line"):
            reworded[pk].append(line)
        for action in actions_of(actor.project):
            for text in {action.description, action.imported.get("description", action.description)}:
                self.known[action.line_id, action.cause_id, text].append(action)
                for line in reworded[action.pk]:
                    self.known[line, None, text].append(action)
        self.used: set[tuple[int, int]] = set()
        # By number: each action that a row names, how it stood, and its owner's id and `imported` then.
        self.met: dict[int, tuple[Action, dict[str, Any] | None, int | None, dict[str, str]]] = {}
        self.reasons: dict[int, str] = {}
        self.lapsed: set[int] = set()
        # A line, its action, and its ratings before and after.
        self.revised: list[tuple[int, Action | None, dict[str, float], dict[str, float]]] = []
        self.unread: Counter[str] = Counter()

    def take(self, row: ActionRow) -> None:
        if row.line_id not in self.lines:
            raise invalid("line", f"This project has no line with the id {row.line_id}.")
        details = {name: text for name in _DETAILS if (text := clean_text(name, row.texts.get(name, "")))}
        described = {}
        for kind, role in ROLE_OF_KIND.items():
            text = clean_text(role, row.texts.get(role, ""))
            if reason := cells.read_reason(text):
                self.reasons[row.line_id] = reason
                self.lapsed.update([row.line_id] * text.startswith(LAPSED))
            elif not cells.says_nothing(text):
                described[kind.value] = text
        if not described and not cells.says_nothing(details.get("evidence", "")):
            described[Kind.UNSPECIFIED.value] = details["evidence"]
        actions = [self._action(row, kind, text, details) for kind, text in described.items()]
        if not actions and not all(map(cells.says_nothing, details.values())):
            self.unread["orphan"] += 1
        if row.revised:
            named: list[Action | None] = [*actions] or [None]
            before = self._values(row.texts.get("before", ""))
            self.revised += [(row.line_id, action, before, dict(row.revised)) for action in named]

    def _values(self, text: str) -> dict[str, float]:
        """From "O 2, D 3"."""
        if cells.says_nothing(text):
            return {}
        with suppress(KeyError, ValueError):
            if values := cells.read_values(text):
                return {key: self.scales[key].read(value) for key, value in values.items()}
        self.unread["values"] += 1
        return {}

    def _action(self, row: ActionRow, kind: str, description: str, details: dict[str, str]) -> Action:
        line, cause = row.line_id, self.lines[row.line_id][1]
        on_cause = bool(cause) and row.texts.get("applies_to", "").casefold() == ON_CAUSE.casefold()
        candidates = [*self.known[line, None, description], *self.known[None, cause, description]]
        free = [found for found in candidates if (line, found.number) not in self.used and (found.pk or on_cause)]
        action = min(free, key=lambda found: (bool(found.cause_id) != on_cause, found.kind != kind), default=None)
        if not action:
            action = Action(project=self.actor.project, number=self.number, kind=kind, description=description)
            self.number += 1
            if on_cause:
                action.cause_id = cause
                self.known[None, cause, description].append(action)
            else:
                action.line_id = line
        self.used.add((line, action.number))
        if action.number not in self.met:
            was = as_recorded(action) if action.pk else None
            self.met[action.number] = (action, was, action.owner_id, action.imported)
            self._fill(action, details)
            self._aim(action, clean_text("targets", row.texts.get("targets", "")))
            action.imported = {**action.imported, **details, "description": description}
        return action

    def _fill(self, action: Action, details: dict[str, str]) -> None:
        """Takes the cells that have changed since the last import. A blank clears nothing."""
        present = sheet_texts(action) if action.pk else {}
        news = {
            name: text for name, text in details.items() if text not in (action.imported.get(name), present.get(name))
        }
        for name, text in news.items():
            if name == "owner":
                action.owner = self.accounts.get(text.casefold())
                action.owner_name = "" if action.owner else text
            elif name == "evidence":
                action.evidence = text
            elif (value := self.read[name](text)) is not None:
                setattr(action, name, value)
                action.unread.pop(name, None)
            elif not cells.says_nothing(text):
                action.unread[name] = text
                self.unread[name] += 1
                if name != "status":
                    setattr(action, name, None)
        if "completed" in news and action.completed and "status" not in details:
            action.status = Status.DONE

    def _aim(self, action: Action, text: str) -> None:
        """As `_fill`, for the targets. A sheet has them to two decimals."""
        if text and text != action.imported.get("targets"):
            values, action.imported = self._values(text), {**action.imported, "targets": text}
            for name, key in TARGETS.items():
                if key in values and values[key] != rounded(getattr(action, name) or 0, 2):
                    setattr(action, name, values[key])

    def _save_revised(self) -> list[Change]:
        project = self.actor.project
        held = {(old.line_id, old.action_id): old for old in RevisedRatings.objects.filter(line__project=project)}
        by_panel = {
            (found.line_id, found.action_id) for found in effects(project, reratings_of(project)) if found.after
        }
        rows, changes = {}, []
        for line, action, earlier, values in self.revised:
            key = (line, action.pk if action else None)
            old = held.get(key)
            if key not in by_panel and not (old and (old.before, old.values) == (earlier, values)):
                rows[key] = RevisedRatings(
                    pk=old.pk if old else None, line_id=line, action=action, before=earlier, values=values
                )
                label, before = phrase("line", name=self.lines[line][0]), old.values if old else None
                changes.append(
                    Change("revised_ratings.imported", line, label, before, values, "", line, Topic.FMEA.value)
                )
        RevisedRatings.objects.bulk_update(
            [row for row in rows.values() if row.pk], ["before", "values"], batch_size=_BATCH
        )
        RevisedRatings.objects.bulk_create([row for row in rows.values() if not row.pk], batch_size=_BATCH)
        return changes

    def _note_finished(self) -> None:
        """A new action that is done has the lines that name it. One that was pending has those that it was on."""
        named, finished = defaultdict(list), {}
        for line, number in sorted(self.used):
            named[number].append(line)
        for action, was, *_ in self.met.values():
            if action.status == Status.DONE and not (was and was["status"] == Status.DONE):
                on_cause = was and action.cause_id
                lines = lines_in_reach(action).values_list("id", flat=True) if on_cause else named[action.number]
                finished[action.pk] = list(lines)
        note_imported_as_done(self.actor.project, finished)

    def write(self) -> Imported:
        new, changed = [action for action, was, *_ in self.met.values() if was is None], []
        Action.objects.bulk_create(new, batch_size=_BATCH)
        for action, was, _, imported in self.met.values():
            if was is not None and (differs := was != as_recorded(action)) | (imported != action.imported):
                action.version += differs
                action.save()
                changed += [change_of(action, was)] * differs
        self._note_finished()
        revised = self._save_revised() if self.revised else []
        causes = self.actor.project.causes.in_bulk({action.cause_id for action in new if action.cause_id})
        added = [
            change_of(action, None, cause=causes[action.cause_id].name)
            if action.cause_id
            else change_of(action, None, line=self.lines[action.line_id or 0][0])
            for action in new
        ]
        record_many(self.actor, [*added, *changed, *revised])
        if new or changed:
            record(
                self.actor,
                Change("action.imported", None, phrase("actions"), after={"added": len(new), "changed": len(changed)}),
            )
        if given := [a for a, _, owner, _ in self.met.values() if a.is_pending and a.owner_id not in (None, owner)]:
            assigned.send(Action, actor=self.actor, actions=given)
        reasons = save_reasons(self.actor, self.reasons, renew=False, lapsed=self.lapsed)
        return Imported(len(new), len(changed), reasons, len(revised), self._warnings())

    def _warnings(self) -> list[str]:
        texts = {
            "due": "Due dates that are not one certain day were kept as words, and cannot become overdue",
            "completed": "Completion dates that are not one certain day were kept as words",
            "status": "Statuses that are not known were kept as words, and a new action with one counts as open",
            "values": "Target or earlier ratings that are not on the scale, or not like “O 2, D 3”, were left out",
            "orphan": "Rows with an owner, a date or a status but no action gave no action",
        }
        return [f"{texts[name]} ({count:,})." for name, count in self.unread.items()]


def import_actions(*, actor: Member, rows: Iterable[ActionRow]) -> Imported:
    """All or none, and the same rows a second time change nothing.

    Revised ratings are kept apart from the panel's, and an action that arrives as done opens no round. It
    settles its lines once they are rated again.
    """
    require_facilitator(actor)
    with changing(actor, recompute=False):
        importer = _Importer(actor)
        for row in rows:
            importer.take(row)
        return importer.write()
