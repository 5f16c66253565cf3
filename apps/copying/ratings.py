"""Writes a snapshot's ratings into a new project's first round. The caller holds that project's lock."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
from django.utils import timezone

from apps.computation.engines.arrays import Bools, Floats
from apps.core.database import bulk_insert
from apps.history.phrases import phrase
from apps.projects.models import Member
from apps.projects.services.seats import add_seat
from apps.ratings.models import AgreedValue, Rating
from apps.ratings.subjects import effect_subject
from apps.snapshots.snapshot import Agreed, Seat, SeatRatings, Snapshot

POOLED_SEAT = "Earlier panel"


@dataclass(frozen=True)
class _Rows:
    """The lines or the effects, with what was said of them."""

    subject_ids: Sequence[int]  # in the new project
    ratings: Mapping[int, SeatRatings]
    agreed: Sequence[Agreed]
    pooled: Floats  # (rows, factors)
    disputed: Sequence[bool] | Bools  # (rows,): severe by one rating only

    def in_doubt(self) -> Bools:
        """(rows, factors): the pooled values that the team has yet to agree. Copied alone, they would look settled."""
        cells = np.zeros(self.pooled.shape, dtype=bool)
        cells[:, 0] = self.disputed
        for agreed in self.agreed:
            cells[agreed.row, agreed.factor] |= agreed.challenged
        return cells


def _groups(snapshot: Snapshot, line_ids: Sequence[int], effect_ids: Mapping[int, int]) -> list[_Rows]:
    assert snapshot.results
    results, effects = snapshot.results, [effect.id for effect in snapshot.rated_effects]
    # A weighted mean can land a rounding error off the scale.
    values = np.clip(results.pooled.values, *results.pooled.bounds.T)
    lines = _Rows(line_ids, snapshot.ratings, snapshot.agreed, values, results.ranking("rpn").severity_disputed)
    if not snapshot.project.kind.severity_on_effect:
        return [lines]
    # A line's S follows from its effects, and is no rating.
    values[:, 0] = np.nan
    severities, disputed = np.full((len(effects), len(snapshot.factors)), np.nan), results.disputed_effects
    severities[:, 0] = [results.effect_severities.get(pk, np.nan) for pk in effects]
    of_effects = _Rows(
        subject_ids=[effect_subject(effect_ids[pk]) for pk in effects],
        ratings=snapshot.effect_ratings,
        agreed=snapshot.effect_agreed,
        pooled=np.clip(severities, *results.pooled.bounds.T),
        disputed=[pk in disputed for pk in effects],
    )
    return [lines, of_effects]


def _write(actor: Member, rows: _Rows, seats: Sequence[int], factors: Sequence[int], *, by_seat: bool) -> int:
    """Returns the number of agreed values."""
    first, now, in_doubt = actor.project.rounds.get(), timezone.now(), rows.in_doubt()
    ratings = rows.ratings if by_seat else {0: SeatRatings(np.where(in_doubt, np.nan, rows.pooled))}

    def cells() -> Iterator[tuple[Any, ...]]:
        for seat, said in ratings.items():
            for row, factor, value in said.cells():
                rest = *said.ranges.get((row, factor), (None, None)), said.comments.get((row, factor), "")
                yield first.pk, seats[seat], factors[factor], rows.subject_ids[row], True, now, value, *rest

    names = ("round", "seat", "factor", "subject_id", "counts", "rated_at", "value", "low", "high", "comment")
    bulk_insert(Rating, names, cells())
    made = AgreedValue.objects.bulk_create(
        AgreedValue(
            factor_id=factors[agreed.factor],
            subject_id=rows.subject_ids[agreed.row],
            value=agreed.value,
            reason=agreed.reason,
            round=first,
            recorded_by=actor.user,
            # One that later ratings contradict stays older than the ratings, so that the copy asks about it too.
            recorded_at=now - timedelta(seconds=1) if in_doubt[agreed.row, agreed.factor] else now,
        )
        for agreed in rows.agreed
        if by_seat or not in_doubt[agreed.row, agreed.factor]
    )
    return len(made)


def copy_ratings(
    actor: Member,
    source: Member,
    snapshot: Snapshot,
    *,
    line_ids: Sequence[int],
    effect_ids: Mapping[int, int],
    factor_ids: Sequence[int],
) -> dict[str, Any]:
    """Takes the new project's ids, and returns facts for the history.

    Only the copier's own seat keeps its holder, since nobody else is a member yet.
    """
    by_seat, own = source.knows_raters, source.seat.pk if source.seat else None
    seats = [
        add_seat(actor=actor, name=seat.name, weight=seat.weight, user_id=actor.user_id if seat.id == own else None).pk
        for seat in (snapshot.seats if by_seat else [Seat(0, POOLED_SEAT, 1, None)])
    ]
    groups = _groups(snapshot, line_ids, effect_ids)
    agreed = sum(_write(actor, rows, seats, factor_ids, by_seat=by_seat) for rows in groups)
    return {"ratings": phrase("copied.by_seat" if by_seat else "copied.pooled"), "agreed_values": agreed}
