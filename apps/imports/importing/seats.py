"""Which seat takes each set of ratings."""

from collections.abc import Collection

from django.core.exceptions import PermissionDenied, ValidationError

from apps.core.figures import exact
from apps.imports.importing.options import DEFAULT_SEAT
from apps.imports.importing.report import Report
from apps.imports.reading.labels import wording
from apps.imports.reading.results import Reading, some
from apps.projects.models import Member, Seat
from apps.projects.services.seats import add_seat, update_seat
from apps.ratings.selectors import ratings_of
from apps.ratings.services.ratings import require_seat


def own_seat(actor: Member, reading: Reading, chosen: str, report: Report) -> dict[str, Seat]:
    """For an expert, whose file must name no other seat."""
    seat = require_seat(actor)
    if len(reading.seats) > 1 or {wording(name) for name in (*reading.seats, chosen)} - {"", wording(seat.name)}:
        raise PermissionDenied("This rating sheet is for another seat. Only a facilitator can import it.")
    report.seats = [_entry(seat, new=False) for _ in reading.seats]
    return dict.fromkeys(reading.seats, seat)


def find_seats(actor: Member, reading: Reading, chosen: str, report: Report) -> dict[str, Seat]:
    """By the reading's names, in their order. A name that no seat has gets one without a user."""
    if chosen and len(reading.seats) > 1 and "" not in reading.seats:
        raise ValidationError({"seat": ["The file has several experts' ratings, which go to their seats by name."]})
    present = list(actor.project.seats.all())
    known = {wording(seat.name): seat for seat in present} | {seat.name: seat for seat in present}
    seats: dict[str, Seat] = {}
    for stated, weight in reading.seats.items():
        name = (chosen if len(reading.seats) == 1 else stated) or stated or chosen
        if not name and reading.is_rating_sheet and actor.seat:
            name = actor.seat.name
        name, weight = name or DEFAULT_SEAT, None if reading.is_rating_sheet else weight
        if not (seat := known.get(name) or known.get(wording(name))):
            seat = add_seat(actor=actor, name=name, weight=1 if weight is None else weight)
        elif seat in seats.values():
            raise ValidationError(f"Two sets of ratings would go to the seat “{seat.name}”.")
        elif weight not in (None, seat.weight):
            report.warnings.append(f"The weight of “{seat.name}” changes from {exact(seat.weight)} to {exact(weight)}.")
            seat = update_seat(actor=actor, seat_id=seat.pk, weight=weight)
        elif not seat.weight and weight is None:
            report.warnings.append(f"“{seat.name}” has the weight 0, so its ratings do not count.")
        seats[stated] = seat
        report.seats.append(_entry(seat, new=seat not in present))
    return seats


def warn_of_others(actor: Member, seats: dict[str, Seat], subject_ids: Collection[int], report: Report) -> None:
    """A new seat's ratings do not replace those that the lines have, which is easily overlooked."""
    if any(entry["new"] for entry in report.seats):
        others = ratings_of(actor.project).filter(counts=True, seat__weight__gt=0).exclude(seat__in=seats.values())
        rated = others.values_list("seat__name", "subject_id").distinct()
        if names := sorted({name for name, subject in rated.iterator() if subject in subject_ids}):
            report.warnings.append(
                f"The file's ratings are pooled with those of {some(f'“{name}”' for name in names)}, and replace none."
            )


def _entry(seat: Seat, *, new: bool) -> dict[str, object]:
    return {"name": seat.name, "weight": seat.weight, "new": new, "has_user": bool(seat.user_id), "ratings": 0}
