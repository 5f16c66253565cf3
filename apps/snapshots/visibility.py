"""Removes from a snapshot whatever anonymity or a blind round hides from a member."""

from dataclasses import replace

import numpy as np

from apps.history.file_names import FileNames
from apps.projects.models import Member
from apps.snapshots.snapshot import Snapshot
from apps.worksheets.columns import is_seats_result, without_seats_columns
from apps.worksheets.selectors import shown_characteristic


def _headings(extra: dict[int, list[list[str]]]) -> set[str]:
    return {heading for kept in extra.values() for heading, _ in kept}


def _anonymous(snapshot: Snapshot, own: set[int]) -> Snapshot:
    """Removes whatever would link a rating to a seat: its weight, a column in its name, or the name of its file."""
    others = [seat.name for index, seat in enumerate(snapshot.seats) if index not in own]
    extra = {line: without_seats_columns(kept, others) for line, kept in snapshot.lines.extra.items()}
    hidden = _headings(snapshot.lines.extra) - _headings(extra)
    file_names = FileNames(snapshot.project.id)
    return replace(
        snapshot,
        seats=[seat if index in own else replace(seat, weight=np.nan) for index, seat in enumerate(snapshot.seats)],
        unnamed_weights=snapshot.weights,
        emptied_columns=sorted(name for name in hidden if not any(is_seats_result(name, seat) for seat in others)),
        lines=replace(snapshot.lines, extra=extra),
        rounds=[replace(found, reason=file_names.removed_from(found.reason)) for found in snapshot.rounds],
        agreed=[replace(found, reason=file_names.removed_from(found.reason)) for found in snapshot.agreed],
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
        seats=[seat if index in own else replace(seat, rated=None) for index, seat in enumerate(snapshot.seats)],
    )
    if anonymous:
        snapshot = _anonymous(snapshot, own)
    if not member.blind:
        return snapshot
    texts = snapshot.lines.columns["characteristic"]
    shown = {text: shown_characteristic(member, text) for text in set(texts)}
    columns = snapshot.lines.columns | {"characteristic": [shown[text] for text in texts]}
    return replace(
        snapshot,
        lines=replace(snapshot.lines, columns=columns, extra={}),
        agreed=[],
        untreated=None,
        actions={
            "actions": [action | {"target_o": None, "target_d": None} for action in snapshot.actions["actions"]],
            "reasons": [],
            "revised": [],
        },
        results=None,
    )
