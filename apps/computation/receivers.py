from typing import Any

from django.dispatch import receiver

from apps.computation import jobs, tasks  # noqa: F401
from apps.computation.models import Job, RankingSettings
from apps.projects.models import Member
from apps.projects.signals import project_changed, project_created


@receiver(project_created)
def prepare(actor: Member, **signal: Any) -> None:
    RankingSettings.objects.create(project=actor.project)
    Job.objects.create(project=actor.project, kind=jobs.RANKING)


@receiver(project_changed)
def recompute(project_id: int, **signal: Any) -> None:
    jobs.request(project_id)
