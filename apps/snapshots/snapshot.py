"""All that a project's FMEA holds at one moment. Exports, the report and baselines read nothing else.

`capture.capture` makes one of the present, `storage` keeps one for good, and `visible_to` narrows one to a reader.
Lines, seats and factors are referred to by their index in the content.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

import numpy as np

from apps.computation.engines.arrays import Floats, Ints
from apps.history.file_names import FileNames
from apps.projects.models import Member
from apps.projects.scales import Scale
from apps.snapshots.results import Results
from apps.worksheets.selectors import is_seats_result, shown_characteristic, without_seats_columns


@dataclass(frozen=True)
class ProjectFacts:
    id: int
    name: str
    description: str
    scale: str  # the built-in one that the factors were copied from
    anonymous: bool
    revision: int


@dataclass(frozen=True)
class Factor:
    key: str
    name: str
    scale: Scale


@dataclass(frozen=True)
class Seat:
    id: int
    name: str
    weight: float  # at 0 its ratings are kept and not pooled; NaN where the reader may not know
    rated: int | None  # how many cells it has rated; None where the reader may not know


@dataclass(frozen=True)
class Settings:
    method: str
    alpha: float
    operator: str
    top_k: int
    fuzzy_system: dict[str, Any] | None


@dataclass(frozen=True)
class Round:
    number: int
    blind: bool
    reason: str
    opened_at: datetime
    closed_at: datetime | None


@dataclass(frozen=True)
class Lines:
    """In worksheet order, by column."""

    ids: Ints
    columns: dict[str, list[str]]  # by the names in `worksheets.fields.LABELS`
    extra: dict[int, list[list[str]]]  # the kept columns of those lines that have any: [[heading, text], …]

    def __len__(self) -> int:
        return len(self.ids)

    def texts(self, line: int) -> dict[str, Any]:
        """`Line.texts` and the `id`."""
        return {"id": int(self.ids[line]), **{name: column[line] for name, column in self.columns.items()}}


@dataclass(frozen=True)
class Node:
    """A failure mode with its item and function, or a cause."""

    kind: str  # "mode" or "cause"
    name: str
    item: str = ""
    function: str = ""


@dataclass(frozen=True)
class Link:
    source: Node
    target: Node
    strength: str


@dataclass(frozen=True)
class SeatRatings:
    """What one seat said that counts. A cell is (line, factor)."""

    values: Floats  # (lines, factors), NaN for no rating
    ranges: dict[tuple[int, int], tuple[float, float]] = field(default_factory=dict)
    comments: dict[tuple[int, int], str] = field(default_factory=dict)
    skipped: frozenset[tuple[int, int]] = frozenset()

    def cells(self) -> Iterator[tuple[int, int, float | None]]:
        """Each cell that was rated or skipped, with its value."""
        lines, factors = np.nonzero(~np.isnan(self.values))
        yield from zip(lines.tolist(), factors.tolist(), self.values[lines, factors].tolist(), strict=True)
        yield from ((line, factor, None) for line, factor in sorted(self.skipped))


@dataclass(frozen=True)
class Agreed:
    line: int
    factor: int
    value: float
    reason: str
    challenged: bool = False  # whether later ratings contradict it


@dataclass(frozen=True)
class Stamp:
    """Which baseline a content is. The decision comes after the freezing, so this is outside the hash."""

    id: int
    number: int
    name: str
    note: str
    content_hash: str
    frozen_by: str
    status: str  # "pending", "approved" or "rejected"
    decided_by: str
    decided_at: datetime | None
    comment: str
    remarks: str = ""  # a sentence on how the decision was made, such as by which token


@dataclass(frozen=True)
class Snapshot:
    captured_at: datetime
    project: ProjectFacts
    factors: Sequence[Factor]  # S, O and D first
    seats: Sequence[Seat]
    settings: Settings
    rounds: Sequence[Round]
    lines: Lines
    links: Sequence[Link]
    # By seat. After `visible_to`, only the seats whose ratings the reader may know as theirs.
    ratings: Mapping[int, SeatRatings]
    agreed: Sequence[Agreed]
    # `actions.selectors.records.action_records`, which names lines by id. Each entry of "revised" also has the
    # "rpn" and "action_priority" of its values after.
    actions: dict[str, list[dict[str, Any]]]
    results: Results | None  # None for an expert in a blind round
    baseline: Stamp | None = None  # None for the present
    # The lines, by id, that no action or reason holds for. None in a baseline from before this was kept.
    untreated: Ints | None = None
    # Set by `visible_to` where it hides the seats' own weights.
    unnamed_weights: Sequence[float] = ()
    # Set by `visible_to`: the headings of hidden kept columns that a spreadsheet still has, with empty cells.
    emptied_columns: Sequence[str] = ()

    @property
    def weights(self) -> Sequence[float]:
        """Every seat's, largest first, so that they do not tell which is whose."""
        return self.unnamed_weights or sorted((seat.weight for seat in self.seats), reverse=True)


def _headings(extra: dict[int, list[list[str]]]) -> set[str]:
    return {heading for kept in extra.values() for heading, _ in kept}


def _anonymous(content: Snapshot, own: set[int]) -> Snapshot:
    """Without what would link a rating to a seat: its weight, a column in its name, or the name of its file."""
    others = [seat.name for index, seat in enumerate(content.seats) if index not in own]
    extra = {line: without_seats_columns(kept, others) for line, kept in content.lines.extra.items()}
    hidden = _headings(content.lines.extra) - _headings(extra)
    file_names = FileNames(content.project.id)
    return replace(
        content,
        seats=[seat if index in own else replace(seat, weight=np.nan) for index, seat in enumerate(content.seats)],
        unnamed_weights=content.weights,
        emptied_columns=sorted(name for name in hidden if not any(is_seats_result(name, seat) for seat in others)),
        lines=replace(content.lines, extra=extra),
        rounds=[replace(found, reason=file_names.removed_from(found.reason)) for found in content.rounds],
        agreed=[replace(found, reason=file_names.removed_from(found.reason)) for found in content.agreed],
        results=content.results and content.results.without_seats(),
    )


def visible_to(member: Member, content: Snapshot) -> Snapshot:
    """What that member may see today. Ratings that were anonymous when they were frozen stay so."""
    anonymous = member.project.anonymous or content.project.anonymous
    if member.is_facilitator or not (member.blind or anonymous):
        return content
    own = {index for index, seat in enumerate(content.seats) if member.seat and seat.id == member.seat.pk}
    content = replace(
        content,
        ratings={index: said for index, said in content.ratings.items() if index in own},
        seats=[seat if index in own else replace(seat, rated=None) for index, seat in enumerate(content.seats)],
    )
    if anonymous:
        content = _anonymous(content, own)
    if not member.blind:
        return content
    texts = content.lines.columns["characteristic"]
    shown = {text: shown_characteristic(member, text) for text in set(texts)}
    columns = content.lines.columns | {"characteristic": [shown[text] for text in texts]}
    return replace(
        content,
        lines=replace(content.lines, columns=columns, extra={}),
        agreed=[],
        untreated=None,
        actions={
            "actions": [action | {"target_o": None, "target_d": None} for action in content.actions["actions"]],
            "reasons": [],
            "revised": [],
        },
        results=None,
    )
