from collections import defaultdict
from collections.abc import Sequence
from math import isnan
from typing import Any

from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from django.utils import timezone

from apps.core import limits
from apps.core.errors import clean_text, invalid
from apps.history.phrases import Phrase, phrase
from apps.history.services import Change, record
from apps.projects.access import require_facilitator
from apps.projects.changes import apply_edit, changing
from apps.projects.models import Member, Topic
from apps.projects.selectors import factors_of
from apps.projects.services.factors import add_factor
from apps.projects.services.seats import add_seat
from apps.ratings.services.ratings import Entry, import_ratings
from apps.ratings.services.rounds import start_round
from apps.reliability.engines.allocation import METHODS, goal_problems
from apps.reliability.factors import DEFAULT_FACTORS
from apps.reliability.formats.diagram import quoted
from apps.reliability.formats.subsystems import INPUTS, MOST_SUBSYSTEMS, TOO_MANY, input_problems, read_subsystems
from apps.reliability.formats.table import label
from apps.reliability.models import Allocation, Subsystem
from apps.reliability.selectors.allocation import allocation_of, subsystems_in

IMPORTED_SEAT = "Imported"


def _prepare_panel(actor: Member, factor_names: Sequence[str] = ()) -> None:
    """The first subsystem brings the factors, the usual ones unless a table has its own, and opens the first round."""
    if not factors_of(actor.project, Topic.ALLOCATION):
        usual = {label(name): (key, name, scale) for key, name, scale in DEFAULT_FACTORS}
        own = [usual.get(label(name), (f"F{number}", name, None)) for number, name in enumerate(factor_names, 1)]
        for key, name, scale in own if len(own) >= 2 else DEFAULT_FACTORS:
            add_factor(actor=actor, topic=Topic.ALLOCATION, key=key, name=name, scale=scale)
    if not actor.project.rounds.filter(topic=Topic.ALLOCATION).exists():
        start_round(actor=actor, topic=Topic.ALLOCATION)


def update_allocation(*, actor: Member, version: int | None = None, **values: Any) -> Allocation:
    """Takes any of reliability, hours, method and alpha. The first change must give both of the first two."""
    require_facilitator(actor)
    with changing(actor, recompute=False):
        allocation = allocation_of(actor.project)
        wanted = {
            name: values.get(name, getattr(allocation, name)) for name in ("reliability", "hours", "method", "alpha")
        }
        problems = {name: "This field is required." for name, value in wanted.items() if value is None}
        if problems := problems or goal_problems(wanted["reliability"], wanted["hours"]):
            raise ValidationError(problems)
        if wanted["method"] not in METHODS:
            raise invalid("method", f"Choose one of {', '.join(METHODS)}.")
        if not 0 <= wanted["alpha"] <= 1:
            raise invalid("alpha", "α must be from 0 to 1.")
        apply_edit(actor, allocation, wanted, kind="allocation.changed", label=phrase("allocation"), version=version)
    return allocation


def _cleaned(actor: Member, subsystem: Subsystem, values: dict[str, Any]) -> dict[str, Any]:
    if "name" in values:
        name = " ".join(clean_text("name", values["name"], limit=limits.REF_CHARACTERS, required=True).split())
        if subsystems_in(actor.project).filter(name=name).exclude(pk=subsystem.pk or 0).exists():
            raise invalid("name", f"There is already a subsystem called “{name}”.")
        values["name"] = name
    if "description" in values:
        values["description"] = clean_text("description", values["description"])
    inputs = {key: value for key, value in (subsystem.inputs | values).items() if key in INPUTS and value is not None}
    if problems := input_problems(inputs):
        raise ValidationError(problems)
    return values


def _label(subsystem: Subsystem) -> Phrase:
    return phrase("subsystem", name=subsystem.name)


def _create(actor: Member, values: dict[str, Any]) -> Subsystem:
    if subsystems_in(actor.project).count() >= MOST_SUBSYSTEMS:
        raise invalid("name", TOO_MANY)
    subsystem = Subsystem.objects.create(project=actor.project, **_cleaned(actor, Subsystem(), values))
    after = {name: value for name, value in values.items() if value not in (None, "")}
    record(actor, Change("subsystem.added", subsystem.pk, _label(subsystem), after=after))
    return subsystem


def add_subsystem(*, actor: Member, name: str, **values: Any) -> Subsystem:
    require_facilitator(actor)
    with changing(actor, recompute=False):
        _prepare_panel(actor)
        return _create(actor, {"name": name, **values})


def update_subsystem(*, actor: Member, subsystem_id: int, version: int | None = None, **values: Any) -> Subsystem:
    require_facilitator(actor)
    with changing(actor, recompute=False):
        subsystem = get_object_or_404(subsystems_in(actor.project), pk=subsystem_id)
        values = _cleaned(actor, subsystem, values)
        apply_edit(actor, subsystem, values, kind="subsystem.changed", label=_label(subsystem), version=version)
    return subsystem


def remove_subsystem(*, actor: Member, subsystem_id: int, version: int | None = None) -> None:
    """Its ratings are kept, and stop counting."""
    require_facilitator(actor)
    with changing(actor, recompute=False):
        subsystem = get_object_or_404(subsystems_in(actor.project), pk=subsystem_id)
        values = {"archived_at": timezone.now()}
        apply_edit(actor, subsystem, values, kind="subsystem.removed", label=_label(subsystem), version=version)


def import_subsystems(*, actor: Member, data: bytes, filename: str, seat_name: str = IMPORTED_SEAT) -> dict[str, Any]:
    """All or nothing. A known subsystem takes the table's figures. Ratings go to the seat that their row names."""
    require_facilitator(actor)
    table = read_subsystems(data, filename)
    with changing(actor, recompute=False):
        _prepare_panel(actor, table.factors)
        keys = _factor_keys(actor, table.factors)
        known = dict(subsystems_in(actor.project).values_list("name", "id"))
        ratings: dict[str, list[Entry]] = defaultdict(list)
        for entry in table.entries:
            values: dict[str, Any] = {"description": entry.description} if entry.description else {}
            if entry.inputs.keys() & {"present_rate", "present_reliability"}:
                values |= {"present_rate": None, "present_reliability": None}
            values |= entry.inputs
            if pk := known.get(entry.name):
                update_subsystem(actor=actor, subsystem_id=pk, **values)
            else:
                pk = _create(actor, {"name": entry.name, **values}).pk
            for expert, said in entry.ratings.items():
                cells = zip(keys, said, strict=True)
                ratings[expert or seat_name] += [Entry(pk, key, value) for key, value in cells if not isnan(value)]
        rated = sum(_import_ratings(actor, name, entries) for name, entries in ratings.items() if entries)
    added = sum(entry.name not in known for entry in table.entries)
    return {"added": added, "updated": len(table.entries) - added, "ratings": rated, "warnings": table.warnings}


def _factor_keys(actor: Member, titles: list[str]) -> list[str]:
    factors = factors_of(actor.project, Topic.ALLOCATION)
    keys = {label(text): factor.key for factor in factors for text in (factor.key, factor.name)}
    if unknown := [title for title in titles if label(title) not in keys]:
        raise ValidationError(
            f"The allocation has no factor {', '.join(map(quoted, unknown))}. Add it under Factors, or use "
            f"{', '.join(factor.name for factor in factors)}."
        )
    return [keys[label(title)] for title in titles]


def _import_ratings(actor: Member, name: str, entries: list[Entry]) -> int:
    seats = {seat.name.casefold(): seat for seat in actor.project.seats.all()}
    try:
        seat = seats.get(name.casefold()) or add_seat(actor=actor, name=name)
        return import_ratings(actor=actor, seat=seat, entries=entries, topic=Topic.ALLOCATION)
    except ValidationError as error:
        raise ValidationError(
            [f"Ratings of {quoted(name)}: {text}" for text in dict.fromkeys(error.messages)]
        ) from None
