from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from apps.core import limits
from apps.core.database import bulk_insert, execute, fetch, in_batches, listed
from apps.core.errors import clean_text, invalid
from apps.history.phrases import Phrase
from apps.history.services import Change, record_many
from apps.projects.access import require_facilitator
from apps.projects.changes import changing_seat, mark_changed
from apps.projects.models import Factor, Member, Seat, Topic
from apps.projects.selectors import factors_of
from apps.ratings.models import AgreedValue, Rating
from apps.ratings.selectors import RoundMap
from apps.ratings.subjects import Subjects

_MOST_PROBLEMS = 1000
# The planner takes a project that is being imported for empty. Without the range, it reads all ratings for each batch.
_HELD = """
    SELECT subject_id, factor_id, id, round_id, commented_in_id, counts, value, low, high, comment FROM ratings_rating
    WHERE factor_id IN ({}) AND subject_id IN ({}) AND subject_id BETWEEN %s AND %s AND seat_id = %s
    AND (counts OR commented_in_id IS NOT NULL)
"""
_CHANGE = "UPDATE ratings_rating SET value = %s, low = %s, high = %s, comment = %s, rated_at = %s WHERE id = %s"
_COMMENT = "UPDATE ratings_rating SET comment = %s WHERE id = %s"


class Entry(NamedTuple):
    subject_id: int
    factor: str  # its key
    value: float | str | None  # a number or a level's label; None skips
    low: float | None = None
    high: float | None = None
    comment: str | None = None  # None keeps the one there is
    round_id: int | None = None  # the round that it was given in, where it may arrive late
    top: float | None = None  # the highest value of the scale that it was given on, where it may arrive late
    comment_only: bool = False  # the value and range are ignored, and the seat's latest rating stays as it is
    replaces: Mapping[str, Any] | None = None  # what the sender last saw in this round: see `_check_replaces`


class _Said(NamedTuple):
    value: float | None
    low: float | None
    high: float | None
    comment: str

    def for_history(self) -> Any:
        details = {name: part for name, part in self._asdict().items() if name != "value" and part not in (None, "")}
        value = "skipped" if self.value is None else self.value
        return {"value": value, **details} if details else value


class _Held(NamedTuple):
    """A seat's rating that counts."""

    id: int
    round_id: int
    said: _Said


def require_seat(actor: Member) -> Seat:
    if not actor.seat:
        raise PermissionDenied("You have no seat on this panel, so you cannot rate.")
    return actor.seat


def check_count(ratings: int) -> None:
    if ratings > limits.RATINGS_PER_REQUEST:
        raise invalid("ratings", f"A request is limited to {limits.RATINGS_PER_REQUEST:,} ratings.")


def _check_replaces(entry: Entry, rating: _Said | None, comment: str, new: _Said) -> None:
    """Refuses an entry that would overwrite something its sender has not seen.

    `rating` and `comment` are what the seat has saved in this round. Only the parts that `entry.replaces` names are
    compared. An entry that repeats what is saved passes, so that it can be sent again after a lost answer.
    """
    if not entry.replaces:
        return
    saved = (rating or _Said(None, None, None, ""))._asdict() | {"rated": rating is not None, "comment": comment}
    unseen = {name for name, seen in entry.replaces.items() if seen != saved[name]}
    if unseen - {"comment"} and not entry.comment_only and not (rating and rating[:3] == new[:3]):
        raise invalid("replaces", "You have saved another rating elsewhere.")
    if "comment" in unseen and new.comment != comment:
        raise invalid("replaces", "You have saved another comment elsewhere.")


def _read(entry: Entry, factor: Factor, saved_comment: str) -> _Said:
    comment = saved_comment if entry.comment is None else clean_text("comment", entry.comment)
    if entry.comment_only:
        return _Said(None, None, None, comment)
    ranged = entry.low is not None or entry.high is not None
    if entry.value is None:
        if ranged:
            raise invalid("value", "A range needs a value.")
        return _Said(None, None, None, comment)
    try:
        value = factor.scale.read(entry.value)
    except ValueError as error:
        raise invalid("value", f"{factor.name}: {error}") from None
    if not ranged:
        return _Said(value, None, None, comment)
    low, high = (value if end is None else end for end in (entry.low, entry.high))
    try:
        factor.scale.check_range(low, value, high)
    except ValueError as error:
        raise invalid("high" if 0 <= low <= value else "low", f"{factor.name}: {error}") from None
    return _Said(value, low, high, comment)


class _Writer:
    """Checks one seat's entries, then writes those that change something."""

    def __init__(self, actor: Member, seat: Seat, topic: str, labels: dict[int, Phrase]) -> None:
        self.actor, self.seat, self.topic, self.subjects = actor, seat, topic, Subjects(actor.project, topic)
        self.factors = {factor.key: factor for factor in factors_of(actor.project, topic)}
        self.rounds = RoundMap(actor.project, topic)
        self.labels = labels
        factor_ids = listed(factor.pk for factor in self.factors.values())
        self.held: dict[tuple[int, int], _Held] = {}
        # By subject, factor and the round that it was written in. Its rating may be older, and may no longer count.
        self.comments: dict[tuple[int, int, int], str] = {}
        for batch in in_batches(sorted(labels)):
            rows = fetch(_HELD.format(factor_ids, listed(batch)), batch[0], batch[-1], seat.pk)
            for subject, factor, pk, round_id, commented_in, counts, *said in rows:
                if counts:
                    self.held[subject, factor] = _Held(pk, round_id, _Said(*said))
                if counts or (subject, factor, commented_in) not in self.comments:
                    self.comments[subject, factor, commented_in or round_id] = said[-1]
        self.seen: set[tuple[int, int]] = set()
        # By subject: its round, and what is now said on which factor.
        self.changes: dict[int, tuple[int, list[tuple[Factor, _Said]]]] = {}
        # Ratings that get another comment and nothing else, each with its factor and what it said before.
        self.commented: list[tuple[Rating, Factor, _Said]] = []

    def take(self, entry: Entry, *, repeats_count: bool) -> None:
        subject = entry.subject_id
        if subject not in self.labels:
            raise invalid(self.subjects.type_of(subject).noun, self.subjects.why_missing(subject))
        if not (factor := self.factors.get(entry.factor)):
            raise invalid("factor", f"Choose one of {', '.join(self.factors)}.")
        self.subjects.check_factor(subject, factor)
        if (subject, factor.pk) in self.seen:
            raise invalid("factor", f"{self.labels[subject]} is given {factor.key} twice.")
        self.seen.add((subject, factor.pk))
        current, held = self.rounds.of(subject), self.held.get((subject, factor.pk))
        comment = self.comments.get((subject, factor.pk, current.pk), "") if current else ""
        if entry.comment_only:
            round_id = self._open_round(entry)
            _check_replaces(entry, None, comment, _read(entry, factor, comment))
            return self._take_comment(entry, factor, round_id)
        if entry.value is not None and entry.top not in (None, factor.scale.highest):
            raise invalid("top", f"The scale of {factor.name} has changed since this was rated. Rate it again.")
        said = _read(entry, factor, comment)
        if held and not repeats_count and held.said[:3] == said[:3] and entry.comment in (None, held.said.comment):
            return
        if current and held and (held.round_id, held.said) == (current.pk, said):
            return
        round_id = self._open_round(entry)
        _check_replaces(entry, held.said if held and held.round_id == round_id else None, comment, said)
        self._change(subject, round_id, factor, said)

    def _open_round(self, entry: Entry) -> int:
        current, label = self.rounds.of(entry.subject_id), self.labels[entry.subject_id]
        if not (current and current.is_open):
            noun = self.subjects.type_of(entry.subject_id).noun
            raise invalid(noun, f"{label} is in no open round. A facilitator can open another.")
        if entry.round_id not in (None, current.pk):
            raise invalid("round", f"{label} has gone into {str(current).lower()} since this was rated.")
        return current.pk

    def _change(self, subject: int, round_id: int, factor: Factor, said: _Said) -> None:
        self.changes.setdefault(subject, (round_id, []))[1].append((factor, said))

    def _take_comment(self, entry: Entry, factor: Factor, round_id: int) -> None:
        """Puts the comment on the seat's latest rating, so that it is no new rating and withdraws none.

        Whether that rating still counts makes no difference. In a blind round, a difference would reveal that somebody
        else has rated afresh.
        """
        comment = clean_text("comment", entry.comment or "")
        own = Rating.objects.filter(factor=factor, subject_id=entry.subject_id, seat=self.seat)
        if not (rating := own.order_by("-round_id").first()):
            if comment:
                self._change(entry.subject_id, round_id, factor, _Said(None, None, None, comment))
            return
        before = _Said(rating.value, rating.low, rating.high, rating.comment)
        if rating.round_id != round_id:
            earlier = (rating.earlier_comment or "") if rating.commented_in_id == round_id else rating.comment
            rating.commented_in_id, rating.earlier_comment = (round_id, earlier) if comment else (None, None)
            comment = comment or earlier
        if comment != rating.comment:
            rating.comment = comment
            self.commented.append((rating, factor, before))

    def write(self) -> int:
        now, new, replaced = timezone.now(), [], []
        afresh: dict[tuple[int, int], list[int]] = defaultdict(list)
        fresh_rounds = {found.pk for found in self.rounds.all if found.fresh}
        if any(round_id in fresh_rounds for round_id, _ in self.changes.values()):
            # A fresh rating retires other seats' older ones. Two seats doing so at once would wait for each other.
            mark_changed(self.actor, recompute=False)
        for subject, (round_id, cells) in self.changes.items():
            for factor, said in cells:
                held = self.held.get((subject, factor.pk))
                if held and held.round_id == round_id and held.said[:3] == said[:3]:
                    execute(_COMMENT, said.comment, held.id)
                    continue
                if held and held.round_id == round_id:
                    execute(_CHANGE, *said, now, held.id)
                else:
                    new.append((round_id, self.seat.pk, factor.pk, subject, True, now, *said))
                    replaced += [held.id] if held else []
                if round_id in fresh_rounds and said.value is not None and self.seat.weight:
                    afresh[round_id, factor.pk].append(subject)
        for batch in in_batches(replaced):
            Rating.objects.filter(pk__in=batch).update(counts=False)
        for (round_id, factor_id), subjects in afresh.items():
            for batch in in_batches(subjects):
                for model in (Rating, AgreedValue):
                    earlier = model.objects.filter(factor=factor_id, subject_id__in=batch, round__lt=round_id)
                    earlier.filter(counts=True).update(counts=False)
        if new:
            bulk_insert(Rating, ("round", "seat", "factor", "subject_id", "counts", "rated_at", *_Said._fields), new)
        for rating, _, _ in self.commented:
            rating.save(update_fields=["comment", "commented_in", "earlier_comment"])
        if self.changes or self.commented:
            record_many(self.actor, self._history())
        return sum(len(cells) for _, cells in self.changes.values()) + len(self.commented)

    def _history(self) -> Iterator[Change]:
        for subject, (_, cells) in self.changes.items():
            held = {factor.key: self.held.get((subject, factor.pk)) for factor, _ in cells}
            before = {key: was.said for key, was in held.items() if was}
            yield self._event(subject, before, {factor.key: said for factor, said in cells})
        for rating, factor, said in self.commented:
            yield self._event(
                rating.subject_id, {factor.key: said}, {factor.key: said._replace(comment=rating.comment)}
            )

    def _event(self, subject: int, before: dict[str, _Said], after: dict[str, _Said]) -> Change:
        return Change(
            "rating.set",
            abs(subject),
            self.labels[subject],
            before={key: said.for_history() for key, said in before.items()} or None,
            after={key: said.for_history() for key, said in after.items()},
            line_id=self.subjects.line_id(subject),
            topic=self.topic,
            seat_id=self.seat.pk,
        )


def _save(actor: Member, seat: Seat, topic: str, entries: Sequence[Entry], *, repeats_count: bool) -> int:
    # Before the lock: a subject that is archived in between keeps the rating, as it does all its others.
    labels = Subjects(actor.project, topic).labels({entry.subject_id for entry in entries})
    with changing_seat(actor, seat):
        writer = _Writer(actor, seat, topic, labels)
        problems: dict[str, list[str]] = {}
        for index, entry in enumerate(entries):
            try:
                writer.take(entry, repeats_count=repeats_count)
            except ValidationError as error:
                problems |= {f"{index}.{name}": texts for name, texts in error.message_dict.items()}
                if len(problems) >= _MOST_PROBLEMS:
                    break
        if problems:
            raise ValidationError(problems)
        return writer.write()


def set_ratings(*, actor: Member, entries: Sequence[Entry], topic: str = Topic.FMEA) -> int:
    """Sets the actor's own ratings, all or none, and returns how many changed. Errors are named "3.value"."""
    seat = require_seat(actor)
    check_count(len(entries))
    return _save(actor, seat, topic, entries, repeats_count=True)


def import_ratings(
    *, actor: Member, seat: Seat, entries: Sequence[Entry], topic: str = Topic.FMEA, repeats_count: bool = False
) -> int:
    """As `set_ratings`, for any seat if the actor is a facilitator.

    What the seat has said in an earlier round is left alone, unless `repeats_count`.
    """
    if seat != actor.seat:
        require_facilitator(actor)
    if seat.project_id != actor.project_id:
        raise invalid("seat", "This project has no such seat.")
    return _save(actor, seat, topic, entries, repeats_count=repeats_count)
