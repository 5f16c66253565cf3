from typing import Any

from django.dispatch import receiver

from apps.actions.services.causes import follow_causes, hand_over_actions
from apps.actions.services.converting import convert_remembered_values, keep_the_rule
from apps.actions.services.reratings import note_outcomes
from apps.actions.services.trend import note_risk
from apps.computation.jobs import RANKING
from apps.computation.models import Job
from apps.computation.results import stored_result
from apps.computation.signals import result_stored
from apps.history.models import Event
from apps.history.signals import recorded
from apps.projects.conversion import Conversion
from apps.projects.models import Factor, Member, Project, Topic
from apps.projects.scales import Scale
from apps.projects.signals import scale_changing
from apps.worksheets.signals import causes_changed


@receiver(result_stored)
def keep_the_trend(job: Job, **signal: Any) -> None:
    if job.kind == RANKING:
        note_risk(stored_result(job.project_id))


@receiver(recorded)
def keep_the_outcomes(event: Event, **signal: Any) -> None:
    if event.kind == "round.closed":
        note_outcomes(Project.objects.get(pk=event.project_id))


@receiver(scale_changing)
def follow_the_scale(actor: Member, factor: Factor, scale: Scale, convert: Conversion | None, **signal: Any) -> None:
    if factor.topic == Topic.FMEA:
        keep_the_rule(actor, factor, scale, convert)
        if convert:
            convert_remembered_values(factor, convert)


@receiver(causes_changed)
def keep_actions_with_their_lines(actor: Member, moves: list[tuple[int, int, int | None]], **signal: Any) -> None:
    follow_causes(actor, moves)


@receiver(recorded)
def keep_actions_with_a_merged_cause(event: Event, **signal: Any) -> None:
    if event.kind == "cause.merged" and event.target_id and event.after:
        actor = Member.objects.get(project=event.project_id, user=event.actor_id)
        hand_over_actions(actor, event.target_id, event.after["into_id"])
