"""Runs an upload's preview or import: a small one at once, a large one in a worker, and each exactly once."""

import logging
import time
from dataclasses import asdict
from datetime import timedelta

from celery import current_app
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Length
from django.http import Http404
from django.utils import timezone

from apps.core import limits
from apps.core.errors import Conflict, invalid
from apps.core.queue import enqueue
from apps.imports.heartbeat import Heartbeat, Superseded
from apps.imports.importing.options import Options
from apps.imports.importing.report import Report
from apps.imports.models import Import, State, Upload
from apps.imports.reading.results import Problem
from apps.imports.services import attempt_import, file_name, require_importer
from apps.projects.access import membership
from apps.projects.models import Member

logger = logging.getLogger(__name__)

SMALL_BYTES = 64 * 1024
# After this long without a sign of life, a message or a worker is taken for lost.
PATIENCE = timedelta(seconds=30)
MOST_ATTEMPTS = 3
KEPT_FOR = timedelta(days=1)
KEPT_PREVIEWS = 5
# How long a caller who waits leaves the work to a worker.
WORKER_SECONDS = 3


def imports_of(member: Member) -> QuerySet[Import]:
    """Nobody sees another's uploads."""
    return Import.objects.filter(project=member.project, user=member.user, role=member.role)


def check_size(size: int) -> None:
    if size > limits.UPLOAD_BYTES:
        raise invalid("file", f"The file is past the limit of {limits.UPLOAD_BYTES // 2**20} MB.")


def submit(*, actor: Member, data: bytes, name: str, options: Options, dry_run: bool) -> Import:
    require_importer(actor)
    check_size(len(data))
    with transaction.atomic():
        idle = imports_of(actor).filter(state__in=[State.READY, State.REFUSED]).values_list("id", flat=True)
        Upload.objects.filter(job__in=list(idle[KEPT_PREVIEWS - 1 :])).delete()
        job = Import.objects.create(
            project=actor.project,
            user=actor.user,
            role=actor.role,
            name=file_name(name),
            options=asdict(options),
            dry_run=dry_run,
        )
        Upload.objects.create(job=job, data=data)
    return _start(job)


def resubmit(*, actor: Member, job: Import, options: Options, dry_run: bool, seen_run: int) -> Import:
    """The same file again. `seen_run` is the run whose report the user has before them."""
    require_importer(actor)
    idle = imports_of(actor).filter(pk=job.pk, run=seen_run, state__in=[State.READY, State.REFUSED])
    fresh = {"state": State.WAITING, "stage": "", "progress": 0, "attempts": 0, "seen_at": timezone.now()}
    if not (has_file(job) and idle.update(options=asdict(options), dry_run=dry_run, **fresh)):
        raise Conflict("This upload has moved on since the page was shown. Look at it again.")
    return _start(job)


def has_file(job: Import) -> bool:
    return Upload.objects.filter(job=job).exists()


def discard(*, actor: Member, job: Import) -> None:
    """An import that is still running then saves nothing."""
    unsaved = imports_of(actor).filter(pk=job.pk).exclude(state=State.IMPORTED)
    if unsaved.exists():
        Heartbeat.interrupt(job.pk)
    with transaction.atomic():
        # The update waits for an import that is committing, where a delete would go by what it had read before.
        if not unsaved.update(state=State.REFUSED):
            raise invalid("state", "The file is imported already.")
        unsaved.delete()


def _start(job: Import) -> Import:
    if Upload.objects.alias(size=Length("data")).filter(job=job, size__lte=SMALL_BYTES).exists():
        run(job.pk)
    else:
        _send(job.pk)
    return _reread(job)


def _reread(job: Import) -> Import:
    if not (found := Import.objects.filter(pk=job.pk).first()):
        raise Http404
    return found


def _send(job_id: int) -> None:
    enqueue(current_app.tasks["apps.exchange.tasks.run_import"], job_id)


def wait_for(job: Import) -> Import:
    """Until it has ended. If no worker takes it, or its worker dies, the caller does the work."""
    step_in = time.monotonic() + WORKER_SECONDS
    while job.is_pending:
        time.sleep(0.1)
        if time.monotonic() > step_in and _unattended().filter(pk=job.pk).exists():
            run(job.pk)
        job = _reread(job)
    return job


def _unattended() -> QuerySet[Import]:
    return Import.objects.filter(Q(state=State.WAITING) | Q(state=State.RUNNING, seen_at__lt=timezone.now() - PATIENCE))


def catch_up() -> None:
    now = timezone.now()
    if expired := list(Import.objects.filter(seen_at__lt=now - KEPT_FOR).values_list("id", flat=True)[:1000]):
        Import.objects.filter(pk__in=expired).delete()
    for job_id in _unattended().filter(seen_at__lt=now - PATIENCE).values_list("id", flat=True):
        if not Heartbeat.is_beating(job_id):
            _send(job_id)


def run(job_id: int) -> None:
    job = _unattended().filter(pk=job_id).first()
    if not job or Heartbeat.is_beating(job_id):
        return
    started = {"state": State.RUNNING, "run": job.run + 1, "attempts": F("attempts") + 1, "seen_at": timezone.now()}
    if not _unattended().filter(pk=job_id, run=job.run).update(**started):
        return
    mine = Import.objects.filter(pk=job_id, run=job.run + 1, state=State.RUNNING)

    def end(report: Report, state: State, forbidden: bool = False) -> int:
        ended = {"stage": "", "progress": 1, "seen_at": timezone.now()}
        dry_run = job.dry_run or report.differs_from_preview
        return mine.update(dry_run=dry_run, state=state, report=asdict(report), forbidden=forbidden, **ended)

    def commit(report: Report) -> None:
        # In the import's own transaction, so that a crash leaves it either saved and marked, or neither.
        if not end(report, State.IMPORTED):
            raise Superseded
        Upload.objects.filter(job=job_id).delete()

    if job.attempts >= MOST_ATTEMPTS:
        end(
            _failure("The worker stopped each time that it tried this file. It may have too little memory."),
            State.REFUSED,
        )
        return
    try:
        with Heartbeat(job_id, mine) as heartbeat:
            report = attempt_import(
                actor=membership(job.user, job.project_id),
                data=bytes(job.upload.data),
                name=job.name,
                options=Options(**job.options),
                dry_run=job.dry_run,
                # An upload that is imported at once, as by the API, has no report yet.
                preview=Report(**job.report) if job.report and not job.dry_run else None,
                progress=heartbeat.note,
                before_commit=commit,
            )
        end(report, State.REFUSED if report.problems else State.READY)
    except (PermissionDenied, Http404) as refusal:
        end(_failure(str(refusal) or "You are no longer in this project."), State.REFUSED, forbidden=True)
    except (Superseded, Upload.DoesNotExist):
        return
    except Exception:
        logger.exception("Could not import upload %s", job_id)
        end(_failure("The import failed on the server, and nothing was saved. The cause is in the log."), State.REFUSED)


def _failure(message: str) -> Report:
    report = Report()
    report.refuse([Problem(message)])
    return report
