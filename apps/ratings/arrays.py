"""Reads a topic's ratings into arrays. Call it within `consistent_read`."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from django.db import connection
from django.db.models import QuerySet
from numpy.typing import NDArray

from apps.projects.models import Factor, Seat
from apps.ratings.models import AgreedValue, Rating


class RatingArrays(NamedTuple):
    """The fields of the engines' `Panel`, in its order."""

    ratings: NDArray[np.float64]
    weights: NDArray[np.float64]
    agreed: NDArray[np.float64]
    ranged: NDArray[np.int64]
    ends: NDArray[np.float64]


def fetch_numbers(rows: QuerySet[Any], *fields: Any) -> NDArray[np.float64]:
    """(rows, fields), none of them null, without a model or a list for each row."""
    sql, parameters = rows.values_list(*fields).query.sql_with_params()
    parts = [np.empty(0)]
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        while batch := cursor.fetchmany(20_000):
            parts.append(np.fromiter(chain.from_iterable(batch), float, len(batch) * len(fields)))
    return np.concatenate(parts).reshape(-1, len(fields))


def positions(ids: NDArray[np.int64], wanted: NDArray[Any]) -> NDArray[np.int64]:
    """Where each wanted id stands in `ids`, or -1."""
    if not len(ids):
        return np.full(len(wanted), -1)
    order = np.argsort(ids, kind="stable")
    found = order[np.minimum(np.searchsorted(ids[order], wanted), len(ids) - 1)]
    return np.where(ids[found] == wanted, found, -1)


def rating_arrays(
    seats: Sequence[Seat],
    subject_ids: NDArray[np.int64],
    factors: Sequence[Factor],
    among: QuerySet[Rating] | None = None,
) -> RatingArrays:
    """Of the ratings that count, or else of those `among` some others, at most one to a seat and cell."""
    among = Rating.objects.filter(counts=True) if among is None else among
    seat_ids = np.array([seat.pk for seat in seats], dtype=np.int64)

    def located(
        rows: QuerySet[Rating], *fields: str
    ) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]:
        numbers = fetch_numbers(rows, "seat", "subject_id", *fields)
        seat, subject = positions(seat_ids, numbers[:, 0]), positions(subject_ids, numbers[:, 1])
        known = (seat >= 0) & (subject >= 0)
        return seat[known], subject[known], numbers[known, 2:]

    ratings = np.full((len(seats), len(subject_ids), len(factors)), np.nan)
    for index, factor in enumerate(factors):
        seat, subject, values = located(among.filter(factor=factor, value__isnull=False), "value")
        ratings[seat, subject, index] = values[:, 0]

    factor_ids = np.array([factor.pk for factor in factors], dtype=np.int64)
    seat, subject, ranges = located(among.filter(factor__in=factors, low__isnull=False), "factor", "low", "high")
    ranged = np.stack([seat, subject, positions(factor_ids, ranges[:, 0])], axis=1)

    agreed = np.full(ratings.shape[1:], np.nan)
    rows = fetch_numbers(AgreedValue.objects.filter(factor__in=factors, counts=True), "subject_id", "factor", "value")
    subject = positions(subject_ids, rows[:, 0])
    agreed[subject[subject >= 0], positions(factor_ids, rows[subject >= 0, 1])] = rows[subject >= 0, 2]
    return RatingArrays(ratings, np.array([seat.weight for seat in seats], dtype=float), agreed, ranged, ranges[:, 1:])
