"""How severe the panel finds an effect. This reveals ratings, so callers must refuse experts in a blind round."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from apps.core.database import in_batches
from apps.projects.models import Factor
from apps.ratings.models import AgreedValue, Rating


class Severity(NamedTuple):
    # The agreed value, or else the weighted mean.
    pooled: float
    # As `pooled`, or a higher rating that no agreed value has settled. This is what flags a line as severe.
    highest: float


def counting_rows(model: Any, factor: Factor, subject_ids: Iterable[int], *fields: str) -> list[tuple[Any, ...]]:
    """The subject id and those fields of the ratings, or the agreed values, that count."""
    rows = model.objects.filter(factor=factor, counts=True).order_by("id")
    return [
        row
        for batch in in_batches(subject_ids)
        for row in rows.filter(subject_id__in=batch).values_list("subject_id", *fields)
    ]


def severities(factor: Factor, subject_ids: Iterable[int]) -> dict[int, Severity]:
    """For each of those subjects that has one, from its ratings as they are now."""
    subject_ids, said, found = list(subject_ids), defaultdict(list), {}
    for subject, value, weight, at in counting_rows(Rating, factor, subject_ids, "value", "seat__weight", "rated_at"):
        if value is not None and weight:
            said[subject].append((value, weight, at))
    for subject, ratings in said.items():
        mean = sum(value * weight for value, weight, _ in ratings) / sum(weight for _, weight, _ in ratings)
        found[subject] = Severity(round(mean, 9), max(ratings)[0])
    for subject, agreed, agreed_at in counting_rows(AgreedValue, factor, subject_ids, "value", "recorded_at"):
        found[subject] = Severity(agreed, max([agreed, *(value for value, _, at in said[subject] if at > agreed_at)]))
    return found
