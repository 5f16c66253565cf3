"""All that a project's FMEA holds at one moment. Exports, the report and baselines read nothing else.

`capture.capture` builds a snapshot of the current state, `visibility.visible_to` removes what a member may not see,
and `apps.baselines.storage` stores one. Lines, seats and factors are referred to by their index in the snapshot,
and the parts of the structure by their id.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from apps.computation.engines.arrays import Floats, Ints
from apps.projects.kinds import KINDS
from apps.projects.kinds.kind import Kind
from apps.projects.scales import Scale
from apps.snapshots.results import Results
from apps.snapshots.structure import Effect, Mode, OwnColumn, Structure


@dataclass(frozen=True)
class ProjectFacts:
    id: int
    name: str
    description: str
    scale: str  # the built-in scale that the factors were copied from
    anonymous: bool
    revision: int
    kind_key: str
    header: dict[str, str]  # by the keys of the kind's header; `projects.header.header_rows` words it

    @property
    def kind(self) -> Kind:
        return KINDS[self.kind_key]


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
    rated: int | None  # how many cells of lines and effects it has rated; None where the reader may not know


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
    """The worksheet's lines in order, held as one list per column."""

    ids: Ints
    columns: dict[str, list[str]]  # by the keys of `projects.kinds.columns.COLUMNS`
    extra: dict[int, list[list[str]]]  # by line, its texts in the project's own columns: [[heading, text], …]
    # Ids in the structure. 0 where the line has no such part, and throughout a format 1 baseline.
    mode_ids: Ints
    cause_ids: Ints
    effect_ids: Ints  # the line's own effect; without one it has all of its mode's

    def __len__(self) -> int:
        return len(self.ids)

    def texts(self, line: int) -> dict[str, Any]:
        """One line's `id` and its text in every column."""
        return {"id": int(self.ids[line]), **{name: column[line] for name, column in self.columns.items()}}


@dataclass(frozen=True)
class Node:
    """A failure mode with its item and function, or a cause."""

    kind: str  # "mode" or "cause"
    name: str
    item: str = ""
    function: str = ""
    id: int = field(default=0, compare=False)  # 0 in a format 1 baseline


@dataclass(frozen=True)
class Link:
    source: Node
    target: Node
    strength: str


@dataclass(frozen=True)
class SeatRatings:
    """One seat's current ratings, without those that a later round replaced. A cell is (row, factor).

    A row is a line in `Snapshot.ratings`, and an effect in `Snapshot.effect_ratings`.
    """

    values: Floats  # (rows, factors), NaN for no rating
    ranges: dict[tuple[int, int], tuple[float, float]] = field(default_factory=dict)
    comments: dict[tuple[int, int], str] = field(default_factory=dict)
    skipped: frozenset[tuple[int, int]] = frozenset()

    def cells(self) -> Iterator[tuple[int, int, float | None]]:
        """Each cell that was rated or skipped, with its value."""
        rows, factors = np.nonzero(~np.isnan(self.values))
        yield from zip(rows.tolist(), factors.tolist(), self.values[rows, factors].tolist(), strict=True)
        yield from ((row, factor, None) for row, factor in sorted(self.skipped))


@dataclass(frozen=True)
class Agreed:
    row: int  # a line in `Snapshot.agreed`, and an effect in `Snapshot.effect_agreed`
    factor: int
    value: float
    reason: str
    challenged: bool  # whether later ratings contradict it


@dataclass(frozen=True)
class Stamp:
    """The baseline that a snapshot was read from, and its approval. This is not part of the hashed document."""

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
    structure: Structure
    own_columns: Sequence[OwnColumn]  # in their order
    lines: Lines
    links: Sequence[Link]
    # By seat. After `visible_to`, only the seats whose ratings the reader may know as theirs.
    ratings: Mapping[int, SeatRatings]
    agreed: Sequence[Agreed]
    # As the two above, with a row for each of `rated_effects`. These then hold severity, and the lines' all the rest.
    effect_ratings: Mapping[int, SeatRatings]
    effect_agreed: Sequence[Agreed]
    # `actions.selectors.records.action_records`, which names lines by id. Each entry of "revised" also has the
    # "rpn" and "action_priority" of the ratings after the action.
    actions: dict[str, list[dict[str, Any]]]
    results: Results | None  # None for an expert in a blind round
    # Ids of the lines that have neither a valid action nor a valid reason for none. None if unknown or hidden.
    untreated: Ints | None
    baseline: Stamp | None = None  # None for a snapshot of the current state
    # Set by `visible_to` where it hides the seats' own weights.
    unnamed_weights: Sequence[float] = ()
    # Set by `visible_to`: the headings of hidden kept columns that a spreadsheet still has, with empty cells.
    emptied_columns: Sequence[str] = ()

    @property
    def weights(self) -> Sequence[float]:
        """The seats' weights, sorted largest first so that their order does not reveal who has which."""
        return self.unnamed_weights or sorted((seat.weight for seat in self.seats), reverse=True)

    @property
    def has_structure(self) -> bool:
        """False for a format 1 baseline, which knew its parts only as the texts of its lines."""
        return bool(self.lines.mode_ids.all())

    @property
    def rated_effects(self) -> list[Effect]:
        """Every effect where severity is rated on the effect, and otherwise none."""
        return list(self.structure.effects.values()) if self.project.kind.severity_on_effect else []

    @property
    def modes_without_lines(self) -> list[Mode]:
        """They are in no ranking, however severe their effects. Listed only where severity is rated on the effect."""
        if not self.project.kind.severity_on_effect:
            return []
        with_lines = set(self.lines.mode_ids.tolist())
        return [mode for mode in self.structure.modes.values() if mode.id not in with_lines]

    def effects_of(self, line: int) -> list[Effect]:
        own, mode = int(self.lines.effect_ids[line]), self.structure.modes.get(int(self.lines.mode_ids[line]))
        return [self.structure.effects[pk] for pk in ([own] if own else mode.effects if mode else ())]

    def worst_effect(self, line: int) -> Effect | None:
        """The effect that gives the line its severity. None if the line has no S, or has its own, or S is hidden."""
        return self.structure.effects.get(int(self.results.worst_effects[line])) if self.results else None

    def ranked_texts(self, line: int) -> dict[str, Any]:
        """`Lines.texts` as a ranking shows them: the `effect` is the worst one, where that is known."""
        worst = self.worst_effect(line)
        return self.lines.texts(line) | ({"effect": worst.name} if worst else {})

    def severe_effects(self, line: int) -> list[Effect]:
        """The effects for which the line is flagged as severe."""
        return [effect for effect in self.effects_of(line) if self.results and effect.id in self.results.severe_effects]

    def unrated_effects(self, line: int) -> list[Effect]:
        """The effects that must be rated before the line has a severity."""
        effects = self.effects_of(line) if self.project.kind.severity_on_effect else []
        return [effect for effect in effects if self.severity_of(effect) is None]

    def severity_of(self, effect: Effect) -> float | None:
        """Its pooled or agreed severity. None if it has none, or that is hidden."""
        return self.results.effect_severities.get(effect.id) if self.results else None
