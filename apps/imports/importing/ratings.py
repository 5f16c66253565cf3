"""Saves a reading's ratings and agreed values. A blank cell takes nothing away."""

from collections.abc import Callable, Collection
from datetime import timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.history.phrases import Phrase
from apps.imports.importing.report import Report
from apps.imports.reading.results import Reading, Record, quoted, rows_named, some
from apps.projects.models import Member, Seat
from apps.projects.selectors import factors_of
from apps.ratings.models import AgreedValue
from apps.ratings.selectors import RoundMap, ratings_of
from apps.ratings.services.carrying import carry_agreed_values
from apps.ratings.services.ratings import Entry, import_ratings
from apps.ratings.services.rounds import start_round, update_round

BATCH = 15_000
_SAID = ("value", "low", "high", "comment")

Cell = tuple[int, str]


class RatingSaver:
    """Takes the records of lines and of effects, by subject id."""

    def __init__(
        self, actor: Member, reading: Reading, records: dict[int, Record], keys: dict[str, str], report: Report
    ) -> None:
        self.actor, self.reading, self.keys, self.report = actor, reading, keys, report
        self.records = records
        self.open = RoundMap(actor.project).open_subjects(list(self.records))
        self.outdated: set[int] = set()
        self.before_ratings = timezone.now() - timedelta(seconds=1)

    def warn(self, subjects: Collection[int], text: str) -> None:
        places = []
        if rows := sorted(self.records[subject].row for subject in subjects if subject > 0):
            places.append(rows_named(rows))
        if names := sorted(quoted(self.records[subject].ref) for subject in subjects if subject < 0):
            places.append(
                ngettext("the effect %(names)s", "the effects %(names)s", len(names)) % {"names": some(names)}
            )
        if places:
            self.report.warnings.append(text.format(rows=some(places)))

    def refuse_closed(self, subject: int) -> None:
        if subject < 0:
            message = _("This effect's round is closed. A facilitator can open another, or import the sheet for you.")
            self.reading.refuse_effect(message, self.records[subject])
        else:
            message = "This line's round is closed. A facilitator can open another, or import the sheet for you."
            self.reading.refuse(message, self.records[subject].row, self.reading.having("ref")[0].index)

    def save(self, seats: dict[str, Seat], reason: Phrase, progress: Callable[[float], None]) -> None:
        entries = {name: self.entries(name, seat) for name, seat in seats.items()}
        closed = {entry.subject_id for given in entries.values() for entry in given} - self.open.keys()
        if closed and not self.actor.is_facilitator:
            for subject in sorted(closed):
                self.refuse_closed(subject)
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
            self.save_agreed({(e.subject_id, e.factor) for given in entries.values() for e in given}, reason)
        self.warn(self.outdated, "Left out in {rows}: values that have since been withdrawn, or ended by a re-rating.")
        # Of every row, since a rating sheet's rows with no rating are matched to no line.
        if strays := sorted(record.row for record in self.reading.records if self.has_stray_reason(record)):
            self.report.warnings.append(f"Left out in {rows_named(strays)}: a reason without a rating.")
        effects = self.reading.effects.records if self.reading.effects else []
        if names := [quoted(effect.ref) for effect in effects if self.has_stray_reason(effect)]:
            self.report.warnings.append(
                _("Left out for %(names)s: a reason without a rating.") % {"names": some(names)}
            )

    def has_stray_reason(self, record: Record) -> bool:
        speakers = {seat for seat, _ in record.comments}
        agreed = {"" for kind, _ in record.values if kind == "agreed"}
        return bool(speakers and speakers - {seat for seat, _ in record.ratings} - agreed)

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
                    only_comment = bool(present and present[:3] == given and not (afresh and line in self.open))
                    entries.append(Entry(line, key, *given, comment, comment_only=only_comment))
        return entries

    def save_agreed(self, rerated: set[Cell], reason: Phrase) -> None:
        recorded = AgreedValue.objects.filter(factor__in=factors_of(self.actor.project))
        standing = set(recorded.filter(counts=True).values_list("subject_id", "factor__key"))
        ended = set(recorded.filter(counts=False).values_list("subject_id", "factor__key", "value"))
        stated: dict[Cell, tuple[float, Phrase | str]] = {}
        dates = {}
        for line, record in () if self.reading.is_rating_sheet else self.records.items():
            for (kind, key), value in record.values.items():
                cell = (line, self.keys[key])
                if kind == "agreed" and cell not in standing and (*cell, value) in ended:
                    self.outdated.add(line)
                elif kind == "agreed":
                    stated[cell] = (value, record.comments.get(("", key), reason))
                    # One that is in doubt is dated before the file's ratings, so that the project asks about it too.
                    if key in record.challenged or (record.severe_by_one and key == self.reading.factors[0].key):
                        dates[cell] = self.before_ratings
        self.report.agreed_values = carry_agreed_values(actor=self.actor, values=stated, dates=dates)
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
