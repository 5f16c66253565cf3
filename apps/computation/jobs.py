"""When to recompute, and how a result is stored.

A job is stale while its revision is behind the project's. A change queues a task only if none is queued or running;
a task that ends on a stale job queues the next. So a burst of changes makes few tasks, and results keep appearing
while people rate.
"""

import io
import logging
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from celery import current_app
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string
from numpy.typing import NDArray

from apps.computation.models import FIRST_PAUSE, Job, Part
from apps.computation.signals import result_stored
from apps.core.database import execute, insert_large
from apps.core.queue import enqueue

logger = logging.getLogger(__name__)

RANKING, ANALYSIS = "ranking", "analysis"
# The function that computes each kind of job: a project's id in, an `Outcome` out. Given by path, since those modules
# import this one. The other kinds are queued once the ranking is stored.
KINDS = {
    RANKING: "apps.computation.results.compute_ranking",
    ANALYSIS: "apps.computation.analysis.job.compute_analysis",
}
# While changes keep coming, a job rests between runs for this many times the last run, so that it leaves the
# processors and the database to the people who are rating. The longest rest must be shorter than FIRST_PAUSE.
RANKING_REST, FOLLOWER_REST, LONGEST_REST_SECONDS = 1, 3, 8

_QUEUE_IF_IDLE = """
    UPDATE computation_job SET due_at = %s, waiting_since = COALESCE(waiting_since, %s)
    WHERE project_id = %s AND kind = %s AND due_at IS NULL
"""
_STALE = Q(revision__lt=F("project__revision"))

Arrays = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Outcome:
    revision: int  # the project's, as read together with the inputs
    summary: dict[str, Any]
    parts: Mapping[str, Arrays] = field(default_factory=dict)


def _stale(jobs: QuerySet[Job]) -> QuerySet[Job]:
    return jobs.filter(_STALE, kind__in=KINDS).defer("summary").order_by("id")


def _send(project_id: int, kind: str) -> None:
    enqueue(current_app.tasks["apps.computation.tasks.recompute"], project_id, kind)


def request(project_id: int, kind: str = RANKING) -> None:
    """Queues the job unless it is already queued or running. Call this after commit."""
    now = timezone.now()
    if execute(_QUEUE_IF_IDLE, now + FIRST_PAUSE, now, project_id, kind):
        _send(project_id, kind)


def catch_up(*, everything: bool = False) -> None:
    """Queues the stale jobs that are overdue or were never queued. With `everything`, queues every stale job."""
    for job in _stale(Job.objects.all() if everything else Job.due()):
        if job.renew(waiting_since=job.waiting_since or timezone.now()):
            _send(job.project_id, job.kind)
    for job in _stale(Job.objects.filter(due_at=None)):
        request(job.project_id, job.kind)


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
    """Returns False, and changes nothing, if the stored result is at least as new."""
    parts = {name: _packed(arrays) for name, arrays in outcome.parts.items()}
    with transaction.atomic():
        job = Job.objects.select_for_update().get(project=project_id, kind=kind)
        if job.revision >= outcome.revision:
            return False
        previous = job.summary
        job.revision, job.summary, job.computed_at = outcome.revision, outcome.summary, timezone.now()
        job.attempts, job.error, job.waiting_since = 0, "", None
        job.due_at = job.due_at and job.computed_at + job.lease()
        job.save()
        job.parts.all().delete()
        for name, data in parts.items():
            insert_large(Part, job_id=job.pk, name=name, data=data)
        result_stored.send(Job, job=job, previous=previous)
    return True


def _compute(job: Job) -> float:
    """Computes and stores the result. Returns how many seconds to rest before computing it again."""
    start = time.monotonic()
    stored = store(job.project_id, job.kind, import_string(KINDS[job.kind])(job.project_id))
    rest = (time.monotonic() - start) * (RANKING_REST if job.kind == RANKING else FOLLOWER_REST)
    if stored and job.kind == RANKING:
        for follower in KINDS.keys() - {RANKING}:
            Job.objects.get_or_create(project_id=job.project_id, kind=follower)
            request(job.project_id, follower)
    return min(rest, LONGEST_REST_SECONDS)


def run(project_id: int, kind: str) -> None:
    row = Job.objects.filter(project=project_id, kind=kind, kind__in=KINDS)
    if not (job := row.defer("summary").annotate(stale=_STALE).first()):
        return
    with job.attempt() as claimed:
        if not claimed:
            return
        try:
            rest = _compute(job) if job.stale else 0
        except Exception as error:
            logger.exception("Could not compute the %s of project %s", kind, project_id)
            job.fail(error=type(error).__name__)
            return
    job.attempts = 0
    if not job.finish(~_STALE, attempts=0, waiting_since=None) and job.renew():
        time.sleep(rest)
        job.finish(attempts=0, waiting_since=None)
    # Checked after finishing: a change that queued nothing because the job was running has committed by now.
    if _stale(row).exists():
        request(project_id, kind)
