"""Saves a reading's ratings and agreed values. A blank cell takes nothing away."""

from collections.abc import Callable
from typing import Any

from apps.exchange.importing.report import Report
from apps.exchange.reading.results import Reading, rows_named
from apps.projects.models import Member, Seat
from apps.ratings.selectors import RoundMap, agreed_values, ratings_of
from apps.ratings.services.carrying import carry_agreed_values
from apps.ratings.services.ratings import Entry, import_ratings
from apps.ratings.services.rounds import start_round, update_round

BATCH = 15_000
_SAID = ("value", "low", "high", "comment")

Cell = tuple[int, str]


class RatingSaver:
    def __init__(
        self, actor: Member, reading: Reading, line_ids: list[int], keys: dict[str, str], report: Report
    ) -> None:
        self.actor, self.reading, self.keys, self.report = actor, reading, keys, report
        self.records = {line: record for line, record in zip(line_ids, reading.records, strict=True) if line}
        self.open = RoundMap(actor.project).open_subjects(list(self.records))
        self.outdated: set[int] = set()

    def warn(self, lines: Any, text: str) -> None:
        if rows := sorted(self.records[line].row for line in lines):
            self.report.warnings.append(text.format(rows=rows_named(rows)))

    def save(self, seats: dict[str, Seat], reason: str, progress: Callable[[float], None]) -> None:
        entries = {name: self.entries(name, seat) for name, seat in seats.items()}
        closed = {entry.subject_id for some in entries.values() for entry in some} - self.open.keys()
        if closed and not self.actor.is_facilitator:
            for line in sorted(closed):
                message = "This line's round is closed. A facilitator can open another, or import the sheet for you."
                self.reading.refuse(message, self.records[line].row, self.reading.having("ref")[0].index)
            return
        own_round = closed and start_round(actor=self.actor, subject_ids=list(closed), blind=False, reason=reason)
        total = sum(map(len, entries.values()))
        for (name, seat), summary in zip(seats.items(), self.report.seats, strict=True):
            for batch in _whole_lines(entries[name]):
                count = import_ratings(actor=self.actor, seat=seat, entries=batch, repeats_count=True)
                summary["ratings"] += count
                self.report.ratings += count
                progress(self.report.ratings / total)
        if own_round:
            update_round(actor=self.actor, round_id=own_round.pk, closed=True)
            self.warn(
                closed, f"The round is closed for {{rows}}, so those ratings make a closed {own_round} of their own."
            )
        if self.actor.is_facilitator:
            self.save_agreed({(e.subject_id, e.factor) for some in entries.values() for e in some}, reason)
        self.warn(self.outdated, "Left out in {rows}: ratings that a later re-rating has replaced.")
        self.warn(
            (
                line
                for line, record in self.records.items()
                if {seat for seat, _ in record.comments} - {seat for seat, _ in record.ratings}
            ),
            "Left out in {rows}: a reason without a rating.",
        )

    def entries(self, name: str, seat: Seat) -> list[Entry]:
        """What is new. On a rating sheet, a rating given again in an open round is new as well."""
        held: dict[Cell, tuple[Any, ...]] = {}
        ended: set[tuple[Any, ...]] = set()
        said = ratings_of(self.actor.project).filter(seat=seat)
        for line, key, counts, *rating in said.values_list("subject_id", "factor__key", "counts", *_SAID).iterator():
            if counts:
                held[line, key] = tuple(rating)
            else:
                ended.add((line, key, rating[0]))
        entries, afresh = [], self.reading.is_rating_sheet
        for line, record in self.records.items():
            for stated, key in self.keys.items():
                if not (given := record.ratings.get((name, stated))):
                    continue
                comment, present = record.comments.get((name, stated)), held.get((line, key))
                same = present and present[:3] == given and comment in (None, present[3])
                if not present and (line, key, given.value) in ended and not (afresh and line in self.open):
                    self.outdated.add(line)
                elif not same or (afresh and line in self.open):
                    entries.append(Entry(line, key, *given, comment))
        return entries

    def save_agreed(self, rerated: set[Cell], reason: str) -> None:
        standing = set(agreed_values(self.actor).values_list("subject_id", "factor__key"))
        stated = {
            (line, self.keys[key]): value
            for line, record in self.records.items()
            for (kind, key), value in record.values.items()
            if kind == "agreed" and not self.reading.is_rating_sheet
        }
        self.report.agreed_values = carry_agreed_values(actor=self.actor, values=stated, reason=reason)
        masked = (standing & rerated) - stated.keys()
        self.warn(
            {line for line, _ in masked},
            "In {rows}, a value that the team agreed still counts, and not the new rating.",
        )


def _whole_lines(entries: list[Entry]) -> list[list[Entry]]:
    """Batches that split no line, so that the history has one event for each."""
    batches: list[list[Entry]] = []
    for entry in entries:
        if not batches or (len(batches[-1]) >= BATCH and batches[-1][-1].subject_id != entry.subject_id):
            batches.append([])
        batches[-1].append(entry)
    return batches
