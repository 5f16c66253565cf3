"""Removes from a snapshot whatever anonymity or a blind round hides from a member."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from apps.history.file_names import FileNames
from apps.projects.models import Member
from apps.snapshots.snapshot import Agreed, Snapshot
from apps.worksheets.columns import is_seats_result, without_seats_columns
from apps.worksheets.selectors import shown_characteristic


def _headings(extra: dict[int, list[list[str]]]) -> set[str]:
    return {heading for kept in extra.values() for heading, _ in kept}


def _with_own_columns(snapshot: Snapshot, headings: set[str]) -> Snapshot:
    """Of the project's own columns, keeps only those."""
    extra = {line: [cell for cell in kept if cell[0] in headings] for line, kept in snapshot.lines.extra.items()}
    return replace(
        snapshot,
        own_columns=[column for column in snapshot.own_columns if column.name in headings],
        lines=replace(snapshot.lines, extra={line: kept for line, kept in extra.items() if kept}),
    )


def _anonymous(snapshot: Snapshot, own: set[int]) -> Snapshot:
    """Removes whatever would link a rating to a seat: its weight, a column in its name, or the name of its file."""
    others = [seat.name for index, seat in enumerate(snapshot.seats) if index not in own]
    shown = {name for (name,) in without_seats_columns([[column.name] for column in snapshot.own_columns], others)}
    hidden = _headings(snapshot.lines.extra) - shown
    file_names = FileNames(snapshot.project.id)

    def without_file_names(agreed: Sequence[Agreed]) -> list[Agreed]:
        return [replace(found, reason=file_names.removed_from(found.reason)) for found in agreed]

    return replace(
        _with_own_columns(snapshot, shown),
        seats=[seat if index in own else replace(seat, weight=np.nan) for index, seat in enumerate(snapshot.seats)],
        unnamed_weights=snapshot.weights,
        emptied_columns=sorted(name for name in hidden if not any(is_seats_result(name, seat) for seat in others)),
        rounds=[replace(found, reason=file_names.removed_from(found.reason)) for found in snapshot.rounds],
        agreed=without_file_names(snapshot.agreed),
        effect_agreed=without_file_names(snapshot.effect_agreed),
        results=snapshot.results and snapshot.results.without_seats(),
    )


def visible_to(member: Member, snapshot: Snapshot) -> Snapshot:
    """The part of a snapshot that the member may see. Ratings that were anonymous when frozen stay anonymous."""
    anonymous = member.project.anonymous or snapshot.project.anonymous
    if member.is_facilitator or not (member.blind or anonymous):
        return snapshot
    own = {index for index, seat in enumerate(snapshot.seats) if member.seat and seat.id == member.seat.pk}
    snapshot = replace(
        snapshot,
        ratings={index: said for index, said in snapshot.ratings.items() if index in own},
        effect_ratings={index: said for index, said in snapshot.effect_ratings.items() if index in own},
        seats=[seat if index in own else replace(seat, rated=None) for index, seat in enumerate(snapshot.seats)],
    )
    if anonymous:
        snapshot = _anonymous(snapshot, own)
    if not member.blind:
        return snapshot
    snapshot = _with_own_columns(snapshot, {column.name for column in snapshot.own_columns if column.shown_blind})
    texts = snapshot.lines.columns["characteristic"]
    shown = {text: shown_characteristic(member, text) for text in set(texts)}
    columns = snapshot.lines.columns | {"characteristic": [shown[text] for text in texts]}
    return replace(
        snapshot,
        lines=replace(snapshot.lines, columns=columns),
        agreed=[],
        effect_agreed=[],
        untreated=None,
        actions={
            "actions": [action | {"target_o": None, "target_d": None} for action in snapshot.actions["actions"]],
            "reasons": [],
            "revised": [],
        },
        results=None,
    )
