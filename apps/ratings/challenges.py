"""Agreed values that later ratings contradict.

An agreed value stands in for the ratings that the team had seen. It is not dropped when new ones come, since the team
may have known better than any of them. It is "challenged" until the team agrees a value again.
"""

from collections import defaultdict
from math import floor
from typing import Any, NamedTuple

from django.db.models import F

from apps.projects.models import Project, Topic
from apps.projects.selectors import factors_of
from apps.ratings.models import AgreedValue

# A subject's id and a factor's id.
Cell = tuple[int, int]


class Challenge(NamedTuple):
    """An agreed value, and the ratings that were given after it."""

    agreed: float
    mean: float
    highest: float

    @property
    def contradicts(self) -> bool:
        """Whether the later ratings' mean rounds to another whole number, half up."""
        return floor(self.mean + 0.5 + 1e-9) != floor(self.agreed + 0.5 + 1e-9)


def rated_since_agreed(project: Project, topic: str = Topic.FMEA) -> dict[Cell, Challenge]:
    """Every agreed cell with a later rating that counts, whether or not that contradicts it."""
    # In one `filter`, so that all the conditions are on the same rating.
    later = AgreedValue.objects.filter(
        factor__in=factors_of(project, topic),
        counts=True,
        factor__ratings__subject_id=F("subject_id"),
        factor__ratings__rated_at__gt=F("recorded_at"),
        factor__ratings__counts=True,
        factor__ratings__value__isnull=False,
        factor__ratings__seat__weight__gt=0,
    )
    said: dict[tuple[int, int, float], list[Any]] = defaultdict(list)
    for subject, factor, agreed, value, weight in later.order_by().values_list(
        "subject_id", "factor", "value", "factor__ratings__value", "factor__ratings__seat__weight"
    ):
        said[subject, factor, agreed].append((value, weight))
    return {
        (subject, factor): Challenge(
            agreed,
            mean=sum(value * weight for value, weight in ratings) / sum(weight for _, weight in ratings),
            highest=max(value for value, _ in ratings),
        )
        for (subject, factor, agreed), ratings in said.items()
    }


def challenged_values(project: Project, topic: str = Topic.FMEA) -> dict[Cell, Challenge]:
    """This reveals ratings, so callers must refuse experts in a blind round."""
    return {cell: found for cell, found in rated_since_agreed(project, topic).items() if found.contradicts}
