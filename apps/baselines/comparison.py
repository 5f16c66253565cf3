"""What differs between two snapshots of one project. Lines are matched by id, so a reworded line is the same line."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from apps.baselines.details import SAME_VALUE, Detail, details
from apps.baselines.selectors import find_baseline, frozen_snapshot
from apps.computation.engines.arrays import Bools, Floats, Ints
from apps.core.figures import exact
from apps.projects.access import require_sight
from apps.projects.models import Member
from apps.ratings.arrays import positions
from apps.snapshots.capture import capture
from apps.snapshots.results import FrozenRanking
from apps.snapshots.snapshot import Snapshot
from apps.snapshots.visibility import visible_to

PRESENT = "present"
CHANGES = {
    "added": "Added",
    "removed": "Removed",
    "rerated": "Re-rated",
    "moved": "Moved in rank",
    "reworded": "Reworded",
}
# An answer lists this many of the differences that the lines do not show, and counts the rest.
MOST_DETAILS = 200


@dataclass(frozen=True)
class Side:
    snapshot: Snapshot
    ranking: FrozenRanking
    lines: Ints  # for each compared line, its index in this snapshot, or -1 if it is absent

    @property
    def ranks(self) -> Ints:
        return np.append(self.ranking.ranks, 0)[self.lines]

    def values(self, key: str) -> Floats:
        """One factor's pooled values, NaN where the line or the factor is not in this snapshot."""
        pooled = self.ranking.pooled
        if key not in pooled.factors:
            return np.full(len(self.lines), np.nan)
        return np.append(pooled.values[:, pooled.factors.index(key)], np.nan)[self.lines]

    def texts(self, name: str) -> Any:
        return np.array([*self.snapshot.lines.columns[name], ""], dtype=object)[self.lines]

    def row(self, compared: int) -> dict[str, Any] | None:
        line = int(self.lines[compared])
        if line < 0:
            return None
        worst = self.snapshot.worst_effect(line)
        return self.snapshot.lines.texts(line) | self.ranking.figures(line) | {"worst_effect": worst and worst.name}


@dataclass(frozen=True)
class Comparison:
    before: Side
    after: Side
    changes: dict[str, Bools]  # by the names in CHANGES, over the compared lines
    seat_notes: Sequence[str] = ()

    @property
    def counts(self) -> dict[str, int]:
        return {name: int(found.sum()) for name, found in self.changes.items()}

    def changed(self, change: str = "") -> list[int]:
        """The lines with that change, or with any: by the better of their two ranks, and unrated ones last."""
        found = np.flatnonzero(self.changes[change] if change else np.any(list(self.changes.values()), axis=0))
        before, after = (np.where(side.ranks > 0, side.ranks, np.inf)[found] for side in (self.before, self.after))
        return list(found[np.lexsort((after, np.minimum(before, after)))].tolist())

    def rows(self, lines: Sequence[int]) -> list[dict[str, Any]]:
        rows = []
        for line in lines:
            before, after = self.before.row(line), self.after.row(line)
            ranked = before and after and before["rank"] and after["rank"]
            rows.append(
                {
                    "id": (after or before or {})["id"],
                    "changes": [name for name, found in self.changes.items() if found[line]],
                    "places_up": before["rank"] - after["rank"] if before and after and ranked else None,
                    "before": before,
                    "after": after,
                }
            )
        return rows

    @cached_property
    def details(self) -> list[Detail]:
        return details(self.before.snapshot, self.after.snapshot)

    @property
    def notes(self) -> list[str]:
        """Sentences on the changes of kind, settings, factors and seats that can move scores and ranks."""
        old, new = self.before.snapshot, self.after.snapshot
        ranking_notes = _ranking_notes(self.before, self.after)
        return [*_kind_notes(old, new), *ranking_notes, *_factor_notes(old, new), *self.seat_notes]


def _kind_notes(before: Snapshot, after: Snapshot) -> Iterator[str]:
    old, new = before.project.kind, after.project.kind
    if old.key != new.key:
        yield _("The kind changed from %(old)s to %(new)s.") % {"old": old.title, "new": new.title}
    if old.severity_on_effect != new.severity_on_effect:
        yield _(
            "On one side each line has its own severity, and on the other it has the highest of its failure mode's "
            "effects. So a line's S can differ although nobody rated it again."
        )


def _same_links(before: Snapshot, after: Snapshot) -> bool:
    """A link whose end was only renamed is the same link. A format 1 baseline has nothing but the names to go by."""
    if not (before.has_structure and after.has_structure):
        return set(before.links) == set(after.links)
    old, new = (
        {(link.source.kind, link.source.id, link.target.kind, link.target.id, link.strength) for link in side.links}
        for side in (before, after)
    )
    return old == new


def _ranking_notes(before: Side, after: Side) -> Iterator[str]:
    was, now = before.ranking.method, after.ranking.method
    old, new = before.snapshot.settings, after.snapshot.settings
    if was.name != now.name:
        yield f"The method changed from {was.title} to {now.title}, so the scores cannot be compared."
        return
    if now.has_alpha and old.alpha != new.alpha:
        yield f"α changed from {exact(old.alpha)} to {exact(new.alpha)}."
    if now.by_cause and old.operator != new.operator:
        yield f"The operator changed from {old.operator} to {new.operator}."
    if now.by_cause and not _same_links(before.snapshot, after.snapshot):
        yield "The links between causes and failure modes changed."
    if now.name == "fuzzy-rpn" and old.fuzzy_system != new.fuzzy_system:
        yield "The fuzzy rules changed."


def _factor_notes(before: Snapshot, after: Snapshot) -> Iterator[str]:
    old, new = ({factor.key: factor for factor in side.factors} for side in (before, after))
    for key, factor in (old | new).items():
        if key not in old or key not in new:
            yield f"The factor {factor.name} was {'added' if key in new else 'removed'}."
        elif old[key].scale != factor.scale:
            yield f"The scale of {factor.name} changed."


def _seat_notes(before: Snapshot, after: Snapshot, *, by_name: bool) -> Iterator[str]:
    """Changes to the panel. For anonymous raters `by_name` is False: a name would show who moved the ranking."""
    weights = {seat.id: seat.weight for seat in before.seats}
    joined = [seat for seat in after.seats if seat.id not in weights]
    changed = [seat for seat in after.seats if weights.get(seat.id, seat.weight) != seat.weight]
    if not by_name:
        if joined:
            yield "A seat joined the panel." if len(joined) == 1 else f"{len(joined)} seats joined the panel."
        if changed:
            yield "The seats' weights changed."
        return
    for seat in after.seats:
        if seat in joined:
            yield f"The seat {seat.name} joined the panel."
        elif seat in changed:
            yield f"The weight of the seat {seat.name} changed from {exact(weights[seat.id])} to {exact(seat.weight)}."


def compare(old: Snapshot, new: Snapshot) -> Comparison:
    """Each side is ranked by its own settings."""
    assert old.results and new.results
    ids = np.concatenate([new.lines.ids, old.lines.ids[~np.isin(old.lines.ids, new.lines.ids)]])
    before = Side(old, old.results.ranking(), positions(old.lines.ids, ids))
    after = Side(new, new.results.ranking(), positions(new.lines.ids, ids))
    kept = (before.lines >= 0) & (after.lines >= 0)
    same_values = [
        np.isclose(before.values(key), after.values(key), rtol=0, atol=SAME_VALUE, equal_nan=True)
        for key in {factor.key for factor in (*old.factors, *new.factors)}
    ]
    same_texts = [before.texts(name) == after.texts(name) for name in old.lines.columns if name in new.lines.columns]
    changes = {
        "added": before.lines < 0,
        "removed": after.lines < 0,
        "rerated": kept & ~np.all(same_values, axis=0),
        "moved": kept & (before.ranks != after.ranks),
        "reworded": kept & ~np.all(same_texts, axis=0),
    }
    return Comparison(before, after, changes)


@lru_cache(maxsize=1)
def _present(project_id: int, revision: int, changed_at: datetime) -> Snapshot:
    """The current snapshot. Cached until the project changes, so that each page of a comparison can reuse it."""
    return capture(project_id, analyses=False)


def comparison_for(member: Member, before: str, after: str) -> Comparison:
    """Each side is a baseline's id, "approved" or "present"."""
    require_sight(member)
    project = member.project
    old, new = (
        _present(project.pk, project.revision, project.changed_at)
        if wanted == PRESENT
        else frozen_snapshot(find_baseline(member, wanted, field))
        for field, wanted in (("before", before), ("after", after))
    )
    by_name = member.is_facilitator or not (project.anonymous or old.project.anonymous or new.project.anonymous)
    comparison = compare(visible_to(member, old), visible_to(member, new))
    return replace(comparison, seat_notes=list(_seat_notes(old, new, by_name=by_name)))
