"""What can be rated. The app that owns a topic's subjects registers them in `KINDS`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Model, QuerySet

from apps.core.database import fetch, in_batches, listed
from apps.core.errors import invalid
from apps.projects.models import Project, Topic
from apps.worksheets.fields import LABELS
from apps.worksheets.models import Line
from apps.worksheets.selectors import line_texts, lines_of

# "+ 0" keeps the planner off the project's index. It takes a project that is being imported for empty, and would read
# all of its lines for each batch.
_NAMES = "SELECT id, {} FROM {} WHERE id IN ({}) AND project_id + 0 = %s AND archived_at IS {}"


@dataclass(frozen=True)
class Card:
    """A subject as the Rate screen shows it."""

    id: int
    ref: str
    title: str
    facts: list[tuple[str, str]]


@dataclass(frozen=True)
class SubjectKind:
    noun: str
    # It has the fields `project` and `archived_at`.
    model: type[Model]
    # The subjects in use, in order.
    subjects: Callable[[Project], QuerySet[Any]]
    # The field that names one in messages and in the history.
    name_field: str
    cards: Callable[[Project, Sequence[int]], list[Card]]
    # The route of the page on which subjects are added.
    page: str
    # Subjects that share this field's value can be given the first factor's rating together.
    group_field: str | None = None

    def labels(self, project: Project, ids: Iterable[int], *, archived: bool = False) -> dict[int, str]:
        """By id, a name such as "Line 12", for those ids that are the project's and are in use, or else archived."""
        table, state = self.model._meta.db_table, "NOT NULL" if archived else "NULL"
        return {
            pk: f"{self.noun.capitalize()} {name}"
            for batch in in_batches(ids)
            for pk, name in fetch(_NAMES.format(self.name_field, table, listed(batch), state), project.pk)
        }

    def why_missing(self, project: Project, pk: int) -> str:
        """The message for an id that is not among the subjects in use."""
        if label := self.labels(project, [pk], archived=True).get(pk):
            return f"{label} was archived."
        return f"This project has no {self.noun} with the id {pk}."

    def named(self, project: Project, names: Sequence[str]) -> list[int]:
        """The ids of the subjects that people call so."""
        found = self.subjects(project).filter(**{f"{self.name_field}__in": names})
        ids = dict(found.values_list(self.name_field, "id"))
        if missing := [name for name in names if name not in ids]:
            raise invalid("names", f"This project has no {self.noun} “{missing[0]}”.")
        return [ids[name] for name in names]


def page_name(page: str, topic: str) -> str:
    """The route of a rating page for a topic: "rate", "rate-allocation"."""
    return page if topic == Topic.FMEA else f"{page}-{topic}"


def _line_cards(project: Project, ids: Sequence[int]) -> list[Card]:
    facts = [name for name in LABELS if name not in ("ref", "failure_mode")]
    return [
        Card(pk, line["ref"], line["failure_mode"], [(LABELS[name], line[name]) for name in facts if line[name]])
        for pk, line in line_texts(project, ids).items()
    ]


KINDS: dict[str, SubjectKind] = {
    Topic.FMEA: SubjectKind("line", Line, lines_of, "ref", _line_cards, page="worksheet", group_field="mode")
}
