from typing import Any

from django.dispatch import receiver

from apps.projects.conversion import Conversion
from apps.projects.models import Factor, Member
from apps.projects.scales import Scale
from apps.projects.signals import project_created, scale_changing
from apps.ratings.services.converting import convert_ratings
from apps.ratings.services.rounds import start_round
from apps.ratings.services.severity import keep_the_more_severe
from apps.ratings.subjects import effect_subject
from apps.worksheets.models import Effect
from apps.worksheets.signals import effect_joined


@receiver(project_created)
def open_first_round(actor: Member, **signal: Any) -> None:
    start_round(actor=actor)


@receiver(scale_changing)
def keep_ratings_on_the_scale(factor: Factor, scale: Scale, convert: Conversion | None, **signal: Any) -> None:
    convert_ratings(factor, scale, convert)


@receiver(effect_joined)
def carry_the_effects_ratings(actor: Member, source: Effect, target: Effect, **signal: Any) -> None:
    if actor.project.kind.severity_on_effect:
        keep_the_more_severe(actor, effect_subject(source.pk), effect_subject(target.pk))
