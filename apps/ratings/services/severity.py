"""Hands ratings of severity from one subject to another: when a project is converted, and effects merge or split."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from apps.core.database import bulk_insert, in_batches
from apps.history.services import Change, record_many
from apps.projects.models import Factor, Member, Topic
from apps.projects.selectors import factors_of
from apps.ratings.models import AgreedValue, Rating
from apps.ratings.selectors import RoundMap
from apps.ratings.subjects import Subjects

_COPIED = {
    Rating: ("seat", "value", "low", "high", "comment", "rated_at"),
    AgreedValue: ("value", "reason", "recorded_by", "recorded_at"),
}


def _counting(model: Any, factor: Factor, subject_ids: Iterable[int], *fields: str) -> list[tuple[Any, ...]]:
    rows = model.objects.filter(factor=factor, counts=True).order_by("id")
    return [
        row
        for batch in in_batches(subject_ids)
        for row in rows.filter(subject_id__in=batch).values_list("subject_id", *fields)
    ]


def severities(factor: Factor, subject_ids: Iterable[int]) -> dict[int, tuple[float, float]]:
    """For each subject that has one, its pooled severity and its highest rating that no agreed value has settled."""
    subject_ids, said = list(subject_ids), defaultdict(list)
    for subject, value, weight in _counting(Rating, factor, subject_ids, "value", "seat__weight"):
        if value is not None and weight:
            said[subject].append((value, weight))
    means = {
        subject: (
            round(sum(value * weight for value, weight in ratings) / sum(w for _, w in ratings), 9),
            max(ratings)[0],
        )
        for subject, ratings in said.items()
    }
    return means | {subject: (value, value) for subject, value in _counting(AgreedValue, factor, subject_ids, "value")}


def hand_over_severity(actor: Member, sources: Mapping[int, int]) -> None:
    """Takes the source of each target, by subject id. Copies of its ratings and agreed value replace the target's.

    They keep their dates, so an agreed value that later ratings contradict is still challenged. The caller
    authorises, and holds the project's lock.
    """
    factor, rounds, targets = factors_of(actor.project)[0], RoundMap(actor.project), defaultdict(list)
    for target, source in sources.items():
        targets[source].append(target)
    was, now = severities(factor, sources), severities(factor, targets)
    for model, fields in _COPIED.items():
        rows = [
            (factor.pk, target, current.pk, True, *rest)
            for source, *rest in _counting(model, factor, targets, *fields)
            for target in targets[source]
            if (current := rounds.of(target))
        ]
        for batch in in_batches(sources):
            model.objects.filter(factor=factor, subject_id__in=batch, counts=True).update(counts=False)
        if model is Rating:
            # A seat has one rating of a cell in a round. The history keeps the one that gives way.
            held = {(target, round_id, seat) for _, target, round_id, _, seat, *_ in rows}
            for batch in in_batches(sources):
                old = Rating.objects.filter(factor=factor, subject_id__in=batch)
                clashing = [
                    pk for pk, *cell in old.values_list("id", "subject_id", "round", "seat") if (*cell,) in held
                ]
                Rating.objects.filter(pk__in=clashing).delete()
        bulk_insert(model, ("factor", "subject_id", "round", "counts", *fields), rows)
    labels = Subjects(actor.project).labels(sources)
    changes = [
        Change(
            "rating.carried",
            abs(target),
            labels[target],
            {factor.key: was[target][0]} if target in was else None,
            {factor.key: now[source][0]},
            topic=Topic.FMEA,
        )
        for target, source in sources.items()
        if source in now
    ]
    record_many(actor, changes)


def keep_the_more_severe(actor: Member, source: int, target: int) -> None:
    """The target takes the source's ratings, unless its own are at least as severe. So no line's severity falls."""
    found = severities(factors_of(actor.project)[0], [source, target])
    if source in found and found[source] > found.get(target, (0, 0)):
        hand_over_severity(actor, {target: source})
