"""Actions, reasons for none and revised ratings, from the rows of a spreadsheet."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from apps.accounts.models import User
from apps.actions import cells
from apps.actions.models import Action, Kind, RevisedRatings, Status
from apps.actions.selectors.actions import actions_of
from apps.actions.selectors.records import ROLE_OF_KIND, sheet_texts
from apps.actions.selectors.reratings import effects, reratings_of
from apps.actions.services.actions import as_recorded, change_of, next_number
from apps.actions.services.reasons import save_reasons
from apps.actions.signals import assigned
from apps.core.errors import clean_text, invalid
from apps.history.services import Change, record, record_many
from apps.projects.access import require_facilitator
from apps.projects.changes import changing
from apps.projects.models import Member, Topic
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
        self.read = {
            "due": cache(cells.read_day),
            "completed": cache(cells.read_day),
            "status": cache(cells.read_status),
        }
        # An action is known by where it is and what it says, or said when it was imported.
        self.known: dict[tuple[int | None, int | None, str], list[Action]] = defaultdict(list)
        for action in actions_of(actor.project):
            for text in {action.description, action.imported.get("description", action.description)}:
                self.known[action.line_id, action.cause_id, text].append(action)
        self.used: set[tuple[int, int]] = set()
        # By number: each action that a row names, how it stood, and its owner's id and `imported` then.
        self.met: dict[int, tuple[Action, dict[str, Any] | None, int | None, dict[str, str]]] = {}
        self.reasons: dict[int, str] = {}
        self.revised: list[tuple[int, Action | None, dict[str, float]]] = []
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
            elif not cells.says_nothing(text):
                described[kind.value] = text
        if not described and not cells.says_nothing(details.get("evidence", "")):
            described[Kind.UNSPECIFIED.value] = details["evidence"]
        actions = [self._action(row.line_id, kind, text, details) for kind, text in described.items()]
        if not actions and not all(map(cells.says_nothing, details.values())):
            self.unread["orphan"] += 1
        if row.revised:
            named: list[Action | None] = [*actions] or [None]
            self.revised += [(row.line_id, action, dict(row.revised)) for action in named]

    def _action(self, line: int, kind: str, description: str, details: dict[str, str]) -> Action:
        candidates = [*self.known[line, None, description], *self.known[None, self.lines[line][1], description]]
        free = [action for action in candidates if (line, action.number) not in self.used]
        action = next(iter(sorted(free, key=lambda found: found.kind != kind)), None)
        if not action:
            action = Action(project=self.actor.project, number=self.number, line_id=line, kind=kind)
            action.description = description
            self.number += 1
        self.used.add((line, action.number))
        if action.number not in self.met:
            was = as_recorded(action) if action.pk else None
            self.met[action.number] = (action, was, action.owner_id, action.imported)
            self._fill(action, details)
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

    def _save_revised(self) -> list[Change]:
        project = self.actor.project
        held = {(old.line_id, old.action_id): old for old in RevisedRatings.objects.filter(line__project=project)}
        by_panel = {
            (found.line_id, found.action_id) for found in effects(project, reratings_of(project)) if found.after
        }
        rows, changes = {}, []
        for line, action, values in self.revised:
            key = (line, action.pk if action else None)
            old = held.get(key)
            if key not in by_panel and not (old and old.values == values):
                rows[key] = RevisedRatings(pk=old.pk if old else None, line_id=line, action=action, values=values)
                label, before = f"Line {self.lines[line][0]}", old.values if old else None
                changes.append(
                    Change("revised_ratings.imported", line, label, before, values, "", line, Topic.FMEA.value)
                )
        RevisedRatings.objects.bulk_update([row for row in rows.values() if row.pk], ["values"], batch_size=_BATCH)
        RevisedRatings.objects.bulk_create([row for row in rows.values() if not row.pk], batch_size=_BATCH)
        return changes

    def write(self) -> Imported:
        new, changed = [action for action, was, *_ in self.met.values() if was is None], []
        Action.objects.bulk_create(new, batch_size=_BATCH)
        for action, was, _, imported in self.met.values():
            if was is not None and (differs := was != as_recorded(action)) | (imported != action.imported):
                action.version += differs
                action.save()
                changed += [change_of(action, was)] * differs
        revised = self._save_revised() if self.revised else []
        added = [change_of(action, None, line=self.lines[action.line_id or 0][0]) for action in new]
        record_many(self.actor, [*added, *changed, *revised])
        if new or changed:
            record(
                self.actor,
                Change("action.imported", None, "Actions", after={"added": len(new), "changed": len(changed)}),
            )
        if given := [a for a, _, owner, _ in self.met.values() if a.is_pending and a.owner_id not in (None, owner)]:
            assigned.send(Action, actor=self.actor, actions=given)
        return Imported(len(new), len(changed), save_reasons(self.actor, self.reasons), len(revised), self._warnings())

    def _warnings(self) -> list[str]:
        texts = {
            "due": "Due dates that are not one certain day were kept as words, and cannot become overdue",
            "completed": "Completion dates that are not one certain day were kept as words",
            "status": "Statuses that are not known were kept as words, and a new action with one counts as open",
            "orphan": "Rows with an owner, a date or a status but no action gave no action",
        }
        return [f"{texts[name]} ({count:,})." for name, count in self.unread.items()]


def import_actions(*, actor: Member, rows: Iterable[ActionRow]) -> Imported:
    """All or none, and the same rows a second time change nothing.

    Revised ratings are kept apart from the panel's, and an action that arrives as done opens no round.
    """
    require_facilitator(actor)
    with changing(actor, recompute=False):
        importer = _Importer(actor)
        for row in rows:
            importer.take(row)
        return importer.write()
