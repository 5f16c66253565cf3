from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

from django.db.models import Count, Exists, OuterRef, Q, QuerySet

from apps.history.file_names import FileNames
from apps.projects.access import require_sight
from apps.projects.models import Member, Project, Seat, Topic
from apps.projects.selectors import factors_of
from apps.ratings.models import AgreedValue, Rating, Round
from apps.ratings.subjects import Subjects, effects_of_lines

WithReason = TypeVar("WithReason", Round, AgreedValue)


class RoundMap:
    """Which round each subject of a topic is in."""

    def __init__(self, project: Project, topic: str = Topic.FMEA) -> None:
        sql = "SELECT * FROM ratings_round WHERE project_id = %s AND topic = %s ORDER BY id"
        self.all = list(Round.objects.raw(sql, [project.pk, str(topic)]))
        self._whole: Round | None = None
        self._partial: dict[int, Round] = {}
        for found in self.all:
            if found.subject_ids is None:
                self._whole, self._partial = found, {}
            else:
                self._partial |= dict.fromkeys(found.subject_ids, found)

    def of(self, subject_id: int) -> Round | None:
        return self._partial.get(subject_id, self._whole)

    @property
    def open(self) -> list[Round]:
        return [found for found in self.all if found.is_open]

    def open_subjects(self, subject_ids: Sequence[int]) -> dict[int, int]:
        """Of those subjects, the ones that can be rated now, with their round's id."""
        return {pk: found.pk for pk in subject_ids if (found := self.of(pk)) and found.closed_at is None}


def ratings_of(project: Project, topic: str = Topic.FMEA) -> QuerySet[Rating]:
    """Of every round, on the factors in use. Filter by `counts` for the ones that are pooled."""
    factors = factors_of(project, topic)
    return Rating.objects.filter(Subjects(project, topic).fitting(factors), factor__in=factors)


def awaited_subjects(project: Project, factor_key: str = "") -> set[int]:
    """Those in an open fresh round where one answer has set aside the rating of an expert who is yet to answer."""
    rounds = RoundMap(project)
    if not (fresh := [found for found in rounds.open if found.fresh]):
        return set()
    cell = {name: OuterRef(name) for name in ("factor", "subject_id", "seat")}
    ratings = ratings_of(project).filter(factor__key=factor_key) if factor_key else ratings_of(project)
    set_aside = ratings.filter(counts=False, value__isnull=False, seat__weight__gt=0, seat__user__isnull=False)
    unanswered = set_aside.exclude(Exists(Rating.objects.filter(round__gt=OuterRef("round"), **cell))).order_by()
    return {pk for pk in unanswered.values_list("subject_id", flat=True).distinct() if rounds.of(pk) in fresh}


def visible_ratings(member: Member, topic: str = Topic.FMEA) -> QuerySet[Rating]:
    """Show each one's seat only as `rater_name` gives it."""
    ratings = ratings_of(member.project, topic).filter(Subjects(member.project, topic).not_archived())
    if topic in member.blind_topics:
        return ratings.filter(seat=member.seat) if member.seat else ratings.none()
    return ratings


def rater_name(member: Member, seat: Seat) -> str | None:
    """None where the member may not know."""
    return seat.name if member.knows_raters or seat == member.seat else None


def listed_ratings(
    member: Member,
    topic: str = Topic.FMEA,
    *,
    subject_id: int | None = None,
    factor: str | None = None,
    round_id: int | None = None,
    mine: bool = False,
) -> QuerySet[Rating]:
    """Those that count, or those of one round, in an order that gives no seat away."""
    ratings = visible_ratings(member, topic).select_related("seat", "factor")
    if round_id:
        ratings = ratings.filter(round=round_id)
    elif topic in member.blind_topics:
        # `counts` would tell that somebody else has rated in a fresh round, so take the seat's own latest.
        cell = {name: OuterRef(name) for name in ("seat", "factor", "subject_id")}
        ratings = ratings.exclude(Exists(Rating.objects.filter(round__gt=OuterRef("round"), **cell)))
    else:
        ratings = ratings.filter(counts=True)
    wanted = {"subject_id": subject_id, "factor__key": factor}
    ratings = ratings.filter(**{name: value for name, value in wanted.items() if value is not None})
    if mine:
        ratings = ratings.filter(seat=member.seat) if member.seat else ratings.none()
    within_cell = ("seat_id",) if member.knows_raters else ("value", "comment", "low", "high", "round_id", "id")
    return ratings.order_by("subject_id", "factor_id", *within_cell)


def as_seen(member: Member, rating: Rating) -> dict[str, Any]:
    """Without what would tell whose it is, where the member may not know."""
    name = rater_name(member, rating.seat)
    return {
        "factor": rating.factor.key,
        **{field: getattr(rating, field) for field in ("value", "low", "high", "comment")},
        "round": rating.round_id,
        "mine": rating.seat == member.seat,
        "expert": name,
        "seat": rating.seat_id if name else None,
        "rated_at": rating.rated_at if name else None,
    }


def agreed_values(member: Member, topic: str = Topic.FMEA) -> QuerySet[AgreedValue]:
    require_sight(member, topic)
    return AgreedValue.objects.filter(
        Subjects(member.project, topic).not_archived(), factor__in=factors_of(member.project, topic), counts=True
    ).select_related("factor", "round", "recorded_by")


def with_visible_reasons(member: Member, rows: Iterable[WithReason]) -> list[WithReason]:
    """For showing, not for saving: an imported file's name is taken out where the member may not know the raters."""
    rows, file_names = list(rows), FileNames(member.project_id)
    for row in () if member.knows_raters else rows:
        row.reason = file_names.removed_from(row.reason)
    return rows


def open_subjects(project: Project, topic: str = Topic.FMEA) -> dict[int, int]:
    """The subjects that can be rated now, in order, with their round's id."""
    rounds = RoundMap(project, topic)
    if not rounds.open:
        return {}
    return rounds.open_subjects(Subjects(project, topic).ids())


def with_their_effects(project: Project, line_ids: Sequence[int]) -> list[int]:
    """For a round on those lines: they, and those of their effects that are not being rated already."""
    effects = sorted({effect for some in effects_of_lines(project, line_ids).values() for effect in some})
    being_rated = RoundMap(project).open_subjects(effects)
    return [*line_ids, *(effect for effect in effects if effect not in being_rated)]


def finished(project: Project, topic: str, subjects: dict[int, int], seat: Seat | None = None) -> dict[int, set[int]]:
    """By seat, those of `open_subjects` that it has rated or skipped on every factor in their round."""
    factors, known = factors_of(project, topic), Subjects(project, topic)
    ratings = Rating.objects.filter(round__in=set(subjects.values()), **({"seat": seat} if seat else {}))
    done: dict[int, set[int]] = {}
    for subject_type in known.types:
        own = known.factors_of(subject_type, factors)
        cells: Any = ratings.filter(factor__in=own).values("round", "seat", "subject_id").annotate(cells=Count("*"))
        for round_id, seat_id, subject in cells.filter(cells=len(own)).values_list("round", "seat", "subject_id"):
            if subjects.get(subject) == round_id and known.type_of(subject) is subject_type:
                done.setdefault(seat_id, set()).add(subject)
    return done


class Progress(NamedTuple):
    seat: Seat | None  # None where the reader may not know whose it is
    done: int
    total: int


def latest_subjects(project: Project, topic: str = Topic.FMEA) -> dict[int, int]:
    """The subjects of the open rounds, or else of the last, with their round's id."""
    rounds = RoundMap(project, topic)
    shown = rounds.open or rounds.all[-1:]
    return {pk: found.pk for pk in Subjects(project, topic).ids() if (found := rounds.of(pk)) and found in shown}


def progress(member: Member, topic: str, subjects: dict[int, int]) -> list[Progress]:
    """How far each seat is with the `latest_subjects`. An expert in a blind round sees only their own."""
    project, blind = member.project, topic in member.blind_topics
    seats = [seat for seat in project.seats.all() if not blind or seat == member.seat]
    done = finished(project, topic, subjects, member.seat if blind else None)
    rows = [
        Progress(seat if rater_name(member, seat) else None, len(done.get(seat.pk, ())), len(subjects))
        for seat in seats
    ]
    return rows if member.knows_raters else sorted(rows, key=lambda row: (row.seat is None, -row.done))


def unrated_subjects(project: Project, topic: str = Topic.FMEA) -> list[int]:
    """Those with a factor that has neither a rating that counts nor an agreed value."""
    subjects, factors, unrated = Subjects(project, topic), factors_of(project, topic), []
    for subject_type in subjects.types:
        lacking, sign = Q(), subject_type.sign
        for factor in subjects.factors_of(subject_type, factors):
            cell = {"factor": factor, "subject_id": sign * OuterRef("pk"), "counts": True}
            rated = Rating.objects.filter(value__isnull=False, seat__weight__gt=0, **cell)
            lacking |= ~Exists(rated) & ~Exists(AgreedValue.objects.filter(**cell))
        unrated += [sign * pk for pk in subject_type.in_use(project).filter(lacking).values_list("id", flat=True)]
    return unrated


def waiting_for(member: Member, topic: str = Topic.FMEA) -> tuple[list[int], list[int]]:
    """The subjects that the member has still to rate, and all that are in an open round."""
    if not member.seat or member.project.archived_at:
        return [], []
    subjects = open_subjects(member.project, topic)
    done = finished(member.project, topic, subjects, member.seat).get(member.seat.pk, set()) if subjects else set()
    return [pk for pk in subjects if pk not in done], list(subjects)
