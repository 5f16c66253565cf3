from typing import Any

import numpy as np
from django.dispatch import receiver

from apps.computation import jobs, tasks  # noqa: F401
from apps.computation.engines.arrays import round_half_up
from apps.computation.engines.ranking import severe_from
from apps.computation.models import Job, RankingSettings
from apps.projects.models import Member
from apps.projects.selectors import factors_of
from apps.projects.signals import project_changed, project_created
from apps.ratings.services.severity import keep_the_more_severe
from apps.worksheets.models import Effect
from apps.worksheets.signals import effect_joined


@receiver(project_created)
def prepare(actor: Member, **signal: Any) -> None:
    RankingSettings.objects.create(project=actor.project)
    Job.objects.create(project=actor.project, kind=jobs.RANKING)


@receiver(project_changed)
def recompute(project_id: int, **signal: Any) -> None:
    jobs.request(project_id)


@receiver(effect_joined)
def carry_the_effects_ratings(actor: Member, source: Effect, target: Effect, **signal: Any) -> None:
    """This is here, and not in `ratings`, because the engines say which severity is flagged."""
    if actor.project.kind.severity_on_effect:
        flagged_from = severe_from(factors_of(actor.project)[0].scale.highest)
        keep_the_more_severe(actor, source, target, lambda value: bool(round_half_up(np.array(value)) >= flagged_from))
