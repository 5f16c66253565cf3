from typing import Any

from django.shortcuts import get_object_or_404

from apps.accounts.models import User
from apps.core import limits
from apps.core.errors import clean_text, invalid
from apps.history.phrases import Phrase, phrase
from apps.history.services import Change, record
from apps.projects.access import require_facilitator
from apps.projects.changes import apply_edit, changing
from apps.projects.models import Member, Role, Seat

MAX_WEIGHT = 1_000_000


def _names(actor: Member, besides: Seat | None = None) -> set[str]:
    return {seat.name.casefold() for seat in actor.project.seats.all() if seat != besides}


def _cleaned(actor: Member, seat: Seat | None, values: dict[str, Any]) -> dict[str, Any]:
    if "name" in values:
        values["name"] = clean_text("name", values["name"], limit=limits.NAME_CHARACTERS, required=True)
        if values["name"].casefold() in _names(actor, seat):
            raise invalid("name", f"There is already a seat called “{values['name']}”.")
    if "weight" in values and not (values["weight"] == 0 or 1 / MAX_WEIGHT <= values["weight"] <= MAX_WEIGHT):
        raise invalid("weight", f"A weight is a positive number up to {MAX_WEIGHT:,}, or 0 to leave the seat out.")
    user_id = values.get("user_id")
    if user_id and user_id != (seat and seat.user_id):
        if not actor.project.members.filter(user=user_id).exclude(role=Role.MANAGER).exists():
            raise invalid("user", "Only an expert or a facilitator of this project can hold a seat.")
        if held := actor.project.seats.filter(user=user_id).first():
            raise invalid("user", f"They already hold the seat “{held.name}”. Free that one first.")
    return values


def _label(seat: Seat) -> Phrase:
    return phrase("seat", name=seat.name)


def _create(actor: Member, values: dict[str, Any]) -> Seat:
    if actor.project.seats.count() >= limits.SEATS:
        raise invalid("seat", f"A panel is limited to {limits.SEATS} experts' seats.")
    seat = Seat.objects.create(project=actor.project, **_cleaned(actor, None, values))
    record(actor, Change("seat.added", seat.pk, _label(seat), after=values))
    actor.__dict__.pop("seat", None)
    return seat


def add_seat(*, actor: Member, name: str, weight: float = 1, user_id: int | None = None) -> Seat:
    require_facilitator(actor)
    with changing(actor):
        return _create(actor, {"name": name, "weight": weight, "user_id": user_id})


def seat_user(*, actor: Member, user: User, seat: Seat | None = None) -> Seat:
    """Gives a member their earlier seat, else the offered one if still free, else a new one. The caller authorises."""
    with changing(actor):
        if held := actor.project.seats.filter(user=user).first():
            return held
        if seat and (free := actor.project.seats.filter(pk=seat.pk, user=None).first()):
            apply_edit(actor, free, {"user_id": user.pk}, kind="seat.changed", label=_label(free), version=None)
            return free
        stem, taken = user.display_name[: limits.NAME_CHARACTERS - 5], _names(actor)
        names = (stem, *(f"{stem} {number}" for number in range(2, limits.SEATS + 3)))
        name = next(name for name in names if name.casefold() not in taken)
        return _create(actor, {"name": name, "weight": 1, "user_id": user.pk})


def update_seat(*, actor: Member, seat_id: int, version: int | None = None, **values: Any) -> Seat:
    """Takes any of name, weight and user_id."""
    require_facilitator(actor)
    with changing(actor):
        seat = get_object_or_404(actor.project.seats, pk=seat_id)
        cleaned = _cleaned(actor, seat, values)
        apply_edit(actor, seat, cleaned, kind="seat.changed", label=_label(seat), version=version)
    return seat
