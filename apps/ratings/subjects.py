"""What a panel rates: lines, effects and subsystems.

Ratings, agreed values and rounds know a subject by one number, its subject id. For a line or a subsystem that is its
id. For an effect it is minus its id, so that effects and lines can share a round. The API never shows the minus.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Exists, F, Model, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from apps.core.database import fetch, in_batches, listed
from apps.core.errors import invalid
from apps.history.phrases import Phrase, phrase
from apps.projects.kinds.kind import SEVERITY
from apps.projects.models import Factor, Member, Project, Topic
from apps.worksheets.columns import visible_columns
from apps.worksheets.models import Effect, Line, ModeEffect
from apps.worksheets.selectors import line_facts, lines_of, whole_lines
from apps.worksheets.structure.selectors import effects_in_use

# "+ 0" keeps the planner off the project's index. It takes a project that is being imported for empty, and would read
# all of its lines for each batch.
_NAMES = "SELECT id, {} FROM {} WHERE id IN ({}) AND project_id + 0 = %s AND archived_at IS {}"
_MODES_NAMED = 5


@dataclass(frozen=True)
class Card:
    """A subject as the Rate screen shows it."""

    id: int
    ref: str
    title: str
    facts: list[tuple[str, str]]


@dataclass(frozen=True)
class SubjectType:
    # Its field in the API, and its key among the history's phrases.
    noun: str
    # It has the fields `project` and `archived_at`.
    model: type[Model]
    # Those that the panel is asked to rate, in order.
    in_use: Callable[[Project], QuerySet[Any]]
    # The field that names one in messages and in the history.
    name_field: str
    cards: Callable[[Member, Sequence[int]], list[Card]]
    # The route of the page on which they are added.
    page: str
    # A subject id is this times the id.
    sign: int = 1

    def names(self, project: Project, ids: Iterable[int], *, archived: bool = False) -> dict[int, str]:
        """By id, for those ids that are the project's and are not archived, or else are."""
        table, state = self.model._meta.db_table, "NOT NULL" if archived else "NULL"
        return {
            pk: name
            for batch in in_batches(ids)
            for pk, name in fetch(_NAMES.format(self.name_field, table, listed(batch), state), project.pk)
        }

    def named(self, project: Project, names: Sequence[str]) -> list[int]:
        """The subject ids of those that people call so."""
        found = self.in_use(project).filter(**{f"{self.name_field}__in": names})
        ids = dict(found.values_list(self.name_field, "id"))
        if missing := [name for name in names if name not in ids]:
            message = _("This project has no %(noun)s “%(name)s”.")
            raise invalid("names", message % {"noun": self.noun, "name": missing[0]})
        return [self.sign * ids[name] for name in names]


def _line_cards(member: Member, ids: Sequence[int]) -> list[Card]:
    lines = whole_lines(member.project).select_related("mode__function__serves__element", "cause__function__element")
    # Only those that the facilitator has marked as fit for raters.
    columns = [column for column in visible_columns(member) if column.shown_blind]
    return [
        Card(line.pk, line.ref, line.mode.name, line_facts(member, line, columns))
        for line in lines.filter(pk__in=ids).order_by("id")
    ]


def _effect_cards(member: Member, ids: Sequence[int]) -> list[Card]:
    modes: dict[int, list[str]] = {pk: [] for pk in ids}
    on_a_line = Exists(lines_of(member.project).filter(mode=OuterRef("mode")))
    held = ModeEffect.objects.filter(on_a_line, effect__in=ids)
    for effect, name, path in held.values_list("effect", "mode__name", "mode__function__element__path"):
        modes[effect].append(f"{name} ({path})" if path else name)

    def card(effect: Effect) -> Card:
        named, more = modes[effect.pk][:_MODES_NAMED], len(modes[effect.pk]) - _MODES_NAMED
        facts = {
            _("Felt at"): str(member.project.kind.effect_places.get(effect.felt_at, "")),
            _("Follows from"): "\n".join(named + [_("and %(count)d more") % {"count": more}] * (more > 0)),
        }
        return Card(effect.pk, "", effect.name, [fact for fact in facts.items() if fact[1]])

    return [card(effect) for effect in member.project.effects.filter(pk__in=ids)]


LINE = SubjectType("line", Line, lines_of, "ref", _line_cards, page="worksheet")
EFFECT = SubjectType("effect", Effect, effects_in_use, "name", _effect_cards, page="worksheet", sign=-1)

# What each topic mainly rates. `reliability`, which stands above this app, adds its subsystems.
MAIN_TYPES: dict[str, SubjectType] = {Topic.FMEA: LINE}


class Subjects:
    """What one project's panel rates in one topic, by subject id."""

    def __init__(self, project: Project, topic: str = Topic.FMEA) -> None:
        self.project, self.main = project, MAIN_TYPES[topic]
        self.has_effects = topic == Topic.FMEA and project.kind.severity_on_effect
        self.effect_factors = [SEVERITY] if self.has_effects else []
        self.types = [EFFECT, self.main] if self.has_effects else [self.main]

    def type_of(self, subject_id: int) -> SubjectType:
        return EFFECT if subject_id < 0 else self.main

    def rated_on(self, factor_key: str) -> SubjectType:
        return EFFECT if factor_key in self.effect_factors else self.main

    def factors_of(self, subject_type: SubjectType, factors: Iterable[Factor]) -> list[Factor]:
        return [factor for factor in factors if self.rated_on(factor.key) is subject_type]

    def reference(self, subject_id: int) -> dict[str, int]:
        """As the API gives a subject: {"line": 3}, or {"effect": 5}."""
        return {self.type_of(subject_id).noun: abs(subject_id)}

    def line_id(self, subject_id: int) -> int | None:
        return subject_id if self.type_of(subject_id) is LINE else None

    def ids(self) -> list[int]:
        """Of those in use, in the order in which they are rated."""
        return [one.sign * pk for one in self.types for pk in one.in_use(self.project).values_list("id", flat=True)]

    def not_archived(self) -> Q:
        """For a query of ratings or agreed values."""
        found = Q(subject_id__in=self.main.in_use(self.project).values("id"))
        effects = self.project.effects.filter(archived_at=None).values(subject=-F("id"))
        return found | Q(subject_id__in=effects) if self.has_effects else found

    def fitting(self, factors: Sequence[Factor]) -> Q:
        """For such a query: the cells that this kind of project rates. A converted one still has its lines' old S."""
        on_effects = self.factors_of(EFFECT, factors)
        return ~Q(factor__in=on_effects, subject_id__gt=0) if on_effects else Q()

    def labels(self, subject_ids: Iterable[int], *, archived: bool = False) -> dict[int, Phrase]:
        """A name such as "Line 12" for each that is the project's and is not archived, or else is."""
        subject_ids = list(subject_ids)
        return {
            one.sign * pk: phrase(one.noun, name=name[:80] if one is EFFECT else name)
            for one in self.types
            for pk, name in one.names(
                self.project, [abs(pk) for pk in subject_ids if self.type_of(pk) is one], archived=archived
            ).items()
        }

    def why_missing(self, subject_id: int) -> str:
        """The message for a subject that has no label."""
        if subject_id < 0 and not self.has_effects:
            return _("Effects are rated only in a kind of FMEA that has severity on the effect. Name a line instead.")
        if label := self.labels([subject_id], archived=True).get(subject_id):
            return _("%(subject)s was archived.") % {"subject": label}
        noun = self.type_of(subject_id).noun
        return _("This project has no %(noun)s with the id %(id)d.") % {"noun": noun, "id": abs(subject_id)}

    def check_factor(self, subject_id: int, factor: Factor) -> None:
        if (wanted := self.rated_on(factor.key)) is not self.type_of(subject_id):
            message = _("In this project %(factor)s is rated once for each %(noun)s. Give `%(noun)s` instead.")
            raise invalid("factor", message % {"factor": factor.name, "noun": wanted.noun})

    def cards(self, member: Member, subject_ids: Sequence[int]) -> dict[int, Card]:
        return {
            one.sign * card.id: card
            for one in self.types
            if (ids := [abs(pk) for pk in subject_ids if self.type_of(pk) is one])
            for card in one.cards(member, ids)
        }


def effect_subject(effect_id: int) -> int:
    return EFFECT.sign * effect_id


def effects_of_lines(project: Project, line_ids: Iterable[int]) -> dict[int, list[int]]:
    """By line, the subject ids of the effects that give it its severity. Empty where lines have their own."""
    found: dict[int, list[int]] = {}
    for batch in in_batches(line_ids if project.kind.severity_on_effect else ()):
        held = ModeEffect.objects.filter(mode__lines__in=batch)
        # With the project in the query, SQLite would walk all of its modes for each line.
        for line, effect, project_id in held.values_list("mode__lines", "effect", "mode__project"):
            if project_id == project.pk:
                found.setdefault(line, []).append(effect_subject(effect))
    return found


def page_name(page: str, topic: str) -> str:
    """The route of a rating page for a topic: "rate", "rate-allocation"."""
    return page if topic == Topic.FMEA else f"{page}-{topic}"
