from collections.abc import Sequence
from typing import Any

from django.db.models import Count, QuerySet

from apps.projects.access import require_sight
from apps.projects.models import Member, Project, Seat, Topic
from apps.projects.selectors import factors_of
from apps.ratings.models import AgreedValue, Rating, Round
from apps.ratings.subjects import KINDS


class RoundMap:
    """Which round each subject of a topic is in."""

    def __init__(self, project: Project, topic: str = Topic.FMEA) -> None:
        self.all = list(Round.objects.filter(project=project, topic=topic))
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
    return Rating.objects.filter(factor__in=factors_of(project, topic))


def visible_ratings(member: Member, topic: str = Topic.FMEA) -> QuerySet[Rating]:
    """Show each one's seat only as `rater_name` gives it."""
    ratings = ratings_of(member.project, topic).filter(
        subject_id__in=KINDS[topic].subjects(member.project).values("id")
    )
    if topic in member.blind_topics:
        return ratings.filter(seat=member.seat) if member.seat else ratings.none()
    return ratings


def rater_name(member: Member, seat: Seat) -> str | None:
    """None where the member may not know."""
    return seat.name if member.knows_raters or seat == member.seat else None


def agreed_values(member: Member, topic: str = Topic.FMEA) -> QuerySet[AgreedValue]:
    require_sight(member, topic)
    subjects = KINDS[topic].subjects(member.project).values("id")
    return AgreedValue.objects.filter(
        factor__in=factors_of(member.project, topic), subject_id__in=subjects, counts=True
    ).select_related("factor", "round", "recorded_by")


def open_subjects(project: Project, topic: str = Topic.FMEA) -> dict[int, int]:
    """The subjects that can be rated now, in order, with their round's id."""
    rounds = RoundMap(project, topic)
    if not rounds.open:
        return {}
    return rounds.open_subjects(list(KINDS[topic].subjects(project).values_list("id", flat=True)))


def finished(project: Project, topic: str, subjects: dict[int, int], seat: Seat | None = None) -> dict[int, set[int]]:
    """By seat, those of `open_subjects` that it has rated or skipped on every factor in their round."""
    factors = factors_of(project, topic)
    ratings = Rating.objects.filter(round__in=set(subjects.values()), factor__in=factors)
    complete: Any = (ratings.filter(seat=seat) if seat else ratings).values("round", "seat", "subject_id")
    done: dict[int, set[int]] = {}
    for round_id, seat_id, subject in (
        complete.annotate(cells=Count("*")).filter(cells=len(factors)).values_list("round", "seat", "subject_id")
    ):
        if subjects.get(subject) == round_id:
            done.setdefault(seat_id, set()).add(subject)
    return done


def waiting_for(member: Member, topic: str = Topic.FMEA) -> tuple[int, int]:
    """How many subjects the member has still to rate, and of how many."""
    if not member.seat or member.project.archived_at:
        return 0, 0
    subjects = open_subjects(member.project, topic)
    done = finished(member.project, topic, subjects, member.seat).get(member.seat.pk, set()) if subjects else set()
    return len(subjects) - len(done), len(subjects)
