"""When to recompute, and how a result is stored.

A job is stale while its revision is behind the project's. A change queues a task only if none is queued or running;
a task that ends on a stale job queues the next. So a burst makes few tasks, and steady rating starves none.
"""

import io
import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

import numpy as np
from celery import current_app
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone
from numpy.typing import NDArray

from apps.computation.models import Job, Part
from apps.computation.signals import result_stored
from apps.core.database import execute, insert_large
from apps.core.queue import enqueue

logger = logging.getLogger(__name__)

RANKING = "ranking"
# After this long without an end, a task's message or its worker is taken for lost. Each attempt doubles it.
PATIENCE = timedelta(seconds=10)
MOST_DOUBLINGS = 6
# While changes keep coming, a job rests between runs for this many times the last run, so that it leaves the
# processors and the database to the people who are rating. The longest rest is shorter than PATIENCE.
RANKING_REST, FOLLOWER_REST, LONGEST_REST_SECONDS = 1, 3, 8

_QUEUE_IF_IDLE = """
    UPDATE computation_job SET queued_at = %s, waiting_since = COALESCE(waiting_since, %s)
    WHERE project_id = %s AND kind = %s AND queued_at IS NULL
"""
# The jobs at work in this process. A long one is taken for lost and queued again, and must not take its memory twice.
_running: dict[tuple[int, str], object] = {}

Arrays = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Outcome:
    revision: int  # the project's, as read together with the inputs
    summary: dict[str, Any]
    parts: Mapping[str, Arrays] = field(default_factory=dict)


# How to compute each kind of job from a project's id. All but the ranking wait until the ranking is stored.
KINDS: dict[str, Callable[[int], Outcome]] = {}


def _stale() -> QuerySet[Job]:
    return Job.objects.filter(revision__lt=F("project__revision"), kind__in=KINDS)


def _send(project_id: int, kind: str) -> None:
    enqueue(current_app.tasks["apps.computation.tasks.recompute"], project_id, kind)


def request(project_id: int, kind: str = RANKING) -> None:
    """Queues the job unless it is on its way. Call this after commit."""
    now = timezone.now()
    if execute(_QUEUE_IF_IDLE, now, now, project_id, kind):
        _send(project_id, kind)


def catch_up(*, everything: bool = False) -> int:
    """Queues the stale jobs that nothing seems to be working on, or at start-up every stale job."""
    now, queued = timezone.now(), 0
    for job in _stale().defer("summary").order_by("id"):
        overdue = not job.queued_at or now - job.queued_at >= PATIENCE * 2 ** min(job.attempts, MOST_DOUBLINGS)
        if everything or overdue:
            Job.objects.filter(pk=job.pk).update(queued_at=now, waiting_since=job.waiting_since or now)
            _send(job.project_id, job.kind)
            queued += 1
    return queued


def _packed(arrays: Arrays) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def read_part(job: Job, name: str) -> dict[str, NDArray[Any]] | None:
    """None if there is no such part, or if a newer result has replaced the one that `job` was read with."""
    parts = Part.objects.filter(job=job, job__revision=job.revision, name=name)
    data = parts.values_list("data", flat=True).first()
    return None if data is None else dict(np.load(io.BytesIO(data), allow_pickle=False))


def store(project_id: int, kind: str, outcome: Outcome) -> bool:
    """False, and nothing changes, if a result as new is there already."""
    parts = {name: _packed(arrays) for name, arrays in outcome.parts.items()}
    with transaction.atomic():
        job = Job.objects.select_for_update().get(project=project_id, kind=kind)
        if job.revision >= outcome.revision:
            return False
        previous = job.summary
        job.revision, job.summary, job.computed_at = outcome.revision, outcome.summary, timezone.now()
        job.attempts, job.error, job.waiting_since = 0, "", None
        job.save()
        job.parts.all().delete()
        for name, data in parts.items():
            insert_large(Part, job_id=job.pk, name=name, data=data)
        result_stored.send(Job, job=job, previous=previous)
    return True


def _compute(project_id: int, kind: str, stale: QuerySet[Job]) -> None:
    if not stale.update(attempts=F("attempts") + 1, queued_at=timezone.now()):
        return
    start = time.monotonic()
    stored = store(project_id, kind, KINDS[kind](project_id))
    rest = (time.monotonic() - start) * (RANKING_REST if kind == RANKING else FOLLOWER_REST)
    if stored and kind == RANKING:
        for follower in KINDS.keys() - {RANKING}:
            Job.objects.get_or_create(project_id=project_id, kind=follower)
            request(project_id, follower)
    if stale.update(queued_at=timezone.now()):
        time.sleep(min(rest, LONGEST_REST_SECONDS))


def run(project_id: int, kind: str) -> None:
    job, stale = (jobs.filter(project=project_id, kind=kind) for jobs in (Job.objects.all(), _stale()))
    if _running.setdefault((project_id, kind), claim := object()) is not claim:
        return
    try:
        _compute(project_id, kind, stale)
    except Exception as error:
        # The job stays marked as queued, so that only `catch_up` tries again, ever more slowly.
        logger.exception("Could not compute the %s of project %s", kind, project_id)
        job.update(error=type(error).__name__)
        return
    finally:
        del _running[project_id, kind]
    # In this order: a change that found the job queued has committed by now, so the check below sees it.
    job.update(queued_at=None, waiting_since=None, attempts=0)
    if stale.exists():
        request(project_id, kind)
