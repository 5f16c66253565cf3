from typing import Any

from django.dispatch import receiver

from apps.computation.jobs import RANKING
from apps.computation.models import Job
from apps.computation.signals import result_stored
from apps.history.models import Event
from apps.history.signals import recorded
from apps.webhooks.models import EventType
from apps.webhooks.outbox import announce


@receiver(result_stored)
def announce_ranking(job: Job, previous: dict[str, Any], **signal: Any) -> None:
    if job.kind == RANKING and job.summary.get("digest") != previous.get("digest"):
        announce(job.project_id, EventType.RANKING, "ranking/", revision=job.revision)


@receiver(recorded)
def announce_event(event: Event, **signal: Any) -> None:
    thing, _, change = event.kind.partition(".")
    target = event.target_id
    if event.kind == EventType.BASELINE:
        announce(event.project_id, EventType.BASELINE, f"baselines/{target}/", baseline=target)
    elif thing == "action":
        # An import is one event for all its actions.
        route = f"actions/{target}/" if target else "actions/"
        announce(event.project_id, EventType.ACTION, route, action=target, change=change)
