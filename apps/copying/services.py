"""Starts a project from an earlier one.

The copier is the new project's facilitator and will see all of it, so the copy is made only from what they may see.
"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import timedelta
from typing import Any

import numpy as np
from django.db import transaction
from django.utils import timezone

from apps.baselines.selectors import snapshot_for
from apps.computation.engines.arrays import Bools
from apps.computation.models import RankingSettings
from apps.core.database import bulk_insert
from apps.history.phrases import phrase
from apps.history.services import Change, record
from apps.projects.access import require_sight
from apps.projects.changes import changing
from apps.projects.models import Factor, Member
from apps.projects.services.projects import create_project
from apps.projects.services.seats import add_seat
from apps.ratings.models import AgreedValue, Rating
from apps.snapshots.snapshot import Node, Seat, SeatRatings, Snapshot
from apps.worksheets.models import Link
from apps.worksheets.selectors import lines_of
from apps.worksheets.services import save_lines

POOLED_SEAT = "Earlier panel"


def _copy_factors(actor: Member, snapshot: Snapshot) -> list[int]:
    return [
        Factor.objects.update_or_create(
            project=actor.project, key=factor.key, defaults={"name": factor.name, "levels": factor.scale.to_json()}
        )[0].pk
        for factor in snapshot.factors
    ]


def _copy_worksheet(actor: Member, snapshot: Snapshot) -> list[int]:
    lines = snapshot.lines
    drafts = [lines.texts(line) | {"extra": lines.extra.get(line, [])} for line in range(len(lines))]
    ids = save_lines(actor=actor, drafts=drafts).ids
    if snapshot.links:
        nodes = {}
        for line in lines_of(actor.project).iterator():
            nodes[Node("mode", line.mode.name, line.mode.function.element.path, line.mode.function.name)] = (
                line.mode.node
            )
            if line.cause:
                nodes[Node("cause", line.cause.name)] = line.cause.node
        Link.objects.bulk_create(
            Link(project=actor.project, strength=link.strength, **Link.ends(nodes[link.source], nodes[link.target]))
            for link in snapshot.links
        )
    return ids


def _in_doubt(snapshot: Snapshot) -> Bools:
    """(lines, factors): the pooled values that the team has yet to agree. Copied alone, they would look settled."""
    assert snapshot.results
    cells = np.zeros(snapshot.results.pooled.values.shape, dtype=bool)
    cells[:, 0] = snapshot.results.ranking("rpn").severity_disputed
    for agreed in snapshot.agreed:
        cells[agreed.line, agreed.factor] |= agreed.challenged
    return cells


def _panel(snapshot: Snapshot, *, by_seat: bool) -> list[tuple[Seat, SeatRatings]]:
    if by_seat:
        return [(seat, snapshot.ratings[index]) for index, seat in enumerate(snapshot.seats)]
    assert snapshot.results
    pooled = snapshot.results.pooled
    # A weighted mean can land a rounding error off the scale.
    values = np.clip(pooled.values, *pooled.bounds.T)
    values[_in_doubt(snapshot)] = np.nan
    return [(Seat(0, POOLED_SEAT, 1, None), SeatRatings(values))]


def _copy_ratings(
    actor: Member, source: Member, snapshot: Snapshot, lines: Sequence[int], factors: Sequence[int]
) -> dict[str, Any]:
    """Into the first round. Only the copier's own seat keeps its holder, since nobody else is a member yet."""
    first, now, by_seat = actor.project.rounds.get(), timezone.now(), source.knows_raters
    panel, own = _panel(snapshot, by_seat=by_seat), source.seat.pk if source.seat else None
    seats = [
        add_seat(actor=actor, name=seat.name, weight=seat.weight, user_id=actor.user_id if seat.id == own else None)
        for seat, _ in panel
    ]

    def rows() -> Iterator[tuple[Any, ...]]:
        for seat, (_, said) in zip(seats, panel, strict=True):
            for line, factor, value in said.cells():
                rest = *said.ranges.get((line, factor), (None, None)), said.comments.get((line, factor), "")
                yield first.pk, seat.pk, factors[factor], lines[line], True, now, value, *rest

    names = ("round", "seat", "factor", "subject_id", "counts", "rated_at", "value", "low", "high", "comment")
    bulk_insert(Rating, names, rows())
    in_doubt = _in_doubt(snapshot)
    agreed = [a for a in snapshot.agreed if by_seat or not in_doubt[a.line, a.factor]]
    shared = {"round": first, "recorded_by": actor.user}
    AgreedValue.objects.bulk_create(
        AgreedValue(
            factor_id=factors[a.factor],
            subject_id=lines[a.line],
            value=a.value,
            reason=a.reason,
            # One that later ratings contradict stays older than the ratings, so that the copy asks about it too.
            recorded_at=now - timedelta(seconds=1) if in_doubt[a.line, a.factor] else now,
            **shared,
        )
        for a in agreed
    )
    return {"ratings": phrase("copied.by_seat" if by_seat else "copied.pooled"), "agreed_values": len(agreed)}


def copy_project(*, source: Member, name: str, description: str | None = None, ratings: bool = False) -> Member:
    """Copies the worksheet, links, factors, scales and ranking settings. Returns the copier's new membership.

    With `ratings`, one who may know the raters gets each seat's, and anybody else the pooled values as one seat's.
    """
    if ratings:
        require_sight(source)
    snapshot = snapshot_for(source, analyses=False)
    earlier = snapshot.project
    with transaction.atomic():
        actor = create_project(
            user=source.user,
            name=name,
            description=earlier.description if description is None else description,
            scale=earlier.scale,
            anonymous=earlier.anonymous,
        )
        with changing(actor):
            RankingSettings.objects.filter(project=actor.project).update(**asdict(snapshot.settings))
            factors, lines = _copy_factors(actor, snapshot), _copy_worksheet(actor, snapshot)
            facts = {"earlier_project": earlier.name, "revision": earlier.revision, "lines": len(lines)}
            facts |= (
                _copy_ratings(actor, source, snapshot, lines, factors)
                if ratings
                else {"ratings": phrase("copied.none")}
            )
            record(actor, Change("project.copied", actor.project_id, phrase("project"), after=facts))
    actor.project.refresh_from_db()
    return actor
