from typing import Any

from django.dispatch import receiver

from apps.projects.conversion import Conversion
from apps.projects.models import Factor, Member
from apps.projects.scales import Scale
from apps.projects.signals import project_created, scale_changing
from apps.ratings.services.converting import convert_ratings
from apps.ratings.services.rounds import start_round


@receiver(project_created)
def open_first_round(actor: Member, **signal: Any) -> None:
    start_round(actor=actor)


@receiver(scale_changing)
def keep_ratings_on_the_scale(factor: Factor, scale: Scale, convert: Conversion | None, **signal: Any) -> None:
    convert_ratings(factor, scale, convert)
