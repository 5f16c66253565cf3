"""Runs an upload's preview or import: a small one at once, a large one in a worker, and each exactly once."""

import logging
import time
from dataclasses import asdict
from datetime import timedelta

from celery import current_app
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Length
from django.http import Http404
from django.utils import timezone

from apps.core import limits
from apps.core.errors import Conflict, invalid
from apps.core.queue import enqueue
from apps.imports.heartbeat import Heartbeat, Superseded
from apps.imports.importing.options import Options
from apps.imports.importing.report import Report
from apps.imports.models import LEASE, Import, State, Upload
from apps.imports.services import attempt_import, file_name, require_importer
from apps.projects.access import membership
from apps.projects.models import Member

logger = logging.getLogger(__name__)

SMALL_BYTES = 64 * 1024
KEPT_FOR = timedelta(days=1)
KEPT_PREVIEWS = 5
# How long `wait_for` waits for a worker to start the import before it runs the import itself.
WORKER_SECONDS = 3


def imports_of(member: Member) -> QuerySet[Import]:
    """A member sees only their own uploads."""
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
            due_at=timezone.now() + LEASE,
        )
        Upload.objects.create(job=job, data=data)
    return _start(job)


def resubmit(*, actor: Member, job: Import, options: Options, dry_run: bool, seen_run: int) -> Import:
    """Runs the stored file again. `seen_run` is the run whose report the user was shown."""
    require_importer(actor)
    idle = imports_of(actor).filter(pk=job.pk, run=seen_run, state__in=[State.READY, State.REFUSED])
    now = timezone.now()
    fresh = {"state": State.WAITING, "stage": "", "progress": 0, "forbidden": False, "seen_at": now}
    fresh |= {"attempts": 0, "due_at": now + LEASE}
    if not (has_file(job) and idle.update(options=asdict(options), dry_run=dry_run, **fresh)):
        raise Conflict("This upload has moved on since the page was shown. Look at it again.")
    return _start(job)


def has_file(job: Import) -> bool:
    return Upload.objects.filter(job=job).exists()


def discard(*, actor: Member, job: Import) -> None:
    """Deletes an upload that is not yet imported. If its import is running, that saves nothing."""
    unsaved = imports_of(actor).filter(pk=job.pk).exclude(state=State.IMPORTED)
    if unsaved.exists():
        Heartbeat.interrupt(job.pk)
    with transaction.atomic():
        # Update first: it waits for an import that is committing and then sees its new state. A delete would not.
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
    """Blocks until the import has ended. Runs it in this thread if no worker takes it, or if its worker dies."""
    step_in = time.monotonic() + WORKER_SECONDS
    while job.is_pending:
        time.sleep(0.1)
        if time.monotonic() > step_in:
            run(job.pk)
        job = _reread(job)
    return job


def catch_up() -> None:
    expired = Import.objects.filter(seen_at__lt=timezone.now() - KEPT_FOR)
    if ids := list(expired.values_list("id", flat=True)[:1000]):
        Import.objects.filter(pk__in=ids).delete()
    for job_id in Import.due().values_list("id", flat=True):
        _send(job_id)


def run(job_id: int) -> None:
    if job := (Import.objects.filter(state=State.WAITING) | Import.due()).filter(pk=job_id).first():
        with job.attempt(state=State.RUNNING, run=job.run + 1, seen_at=timezone.now()) as claimed:
            if claimed:
                _import(job)


def _import(job: Import) -> None:
    def commit(report: Report) -> None:
        # Runs in the import's own transaction, so that the data and the IMPORTED state are saved together.
        if not job.end(State.IMPORTED, report):
            raise Superseded
        Upload.objects.filter(job=job).delete()

    try:
        with Heartbeat(job) as heartbeat:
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
        job.end(State.REFUSED if report.problems else State.READY, report)
    except (PermissionDenied, Http404) as refusal:
        job.refuse(str(refusal) or "You are no longer in this project.", forbidden=True)
    except (Superseded, Upload.DoesNotExist):
        return
    except Exception:
        logger.exception("Could not import upload %s", job.pk)
        job.refuse("The import failed on the server, and nothing was saved. The cause is in the log.")
