from typing import Any

from django.db.models import Max, Min
from django.dispatch import receiver

from apps.core.errors import invalid
from apps.projects.models import Factor, Member
from apps.projects.scales import Scale
from apps.projects.signals import project_created, scale_changing
from apps.ratings.services.rounds import start_round


@receiver(project_created)
def open_first_round(actor: Member, **signal: Any) -> None:
    start_round(actor=actor)


@receiver(scale_changing)
def keep_ratings_on_the_scale(factor: Factor, scale: Scale, **signal: Any) -> None:
    ends = [
        *factor.ratings.filter(counts=True).aggregate(Min("value"), Max("value"), Max("high")).values(),
        *factor.agreed_values.filter(counts=True).aggregate(Min("value"), Max("value")).values(),
    ]
    for value in ends:
        if value is not None and not scale.lowest <= value <= scale.highest:
            raise invalid(
                "levels",
                f"{factor.name} has a rating of {value:g}, which would be off a scale from "
                f"{scale.lowest:g} to {scale.highest:g}.",
            )
