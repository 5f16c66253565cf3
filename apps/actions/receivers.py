from typing import Any

from django.dispatch import receiver

from apps.actions.services.causes import follow_causes
from apps.actions.services.reratings import note_outcomes
from apps.actions.services.trend import note_risk
from apps.computation.jobs import RANKING
from apps.computation.models import Job
from apps.computation.results import stored_result
from apps.computation.signals import result_stored
from apps.history.models import Event
from apps.history.signals import recorded
from apps.projects.models import Member, Project
from apps.worksheets.signals import causes_changed


@receiver(result_stored)
def keep_the_trend(job: Job, **signal: Any) -> None:
    if job.kind == RANKING:
        note_risk(stored_result(job.project_id))


@receiver(recorded)
def keep_the_outcomes(event: Event, **signal: Any) -> None:
    if event.kind == "round.closed":
        note_outcomes(Project.objects.get(pk=event.project_id))


@receiver(causes_changed)
def keep_actions_with_their_lines(actor: Member, moves: list[tuple[int, int, int | None]], **signal: Any) -> None:
    follow_causes(actor, moves)
