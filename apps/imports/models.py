from dataclasses import asdict
from datetime import timedelta
from typing import Any, Self

from django.conf import settings
from django.db import models
from django.utils import timezone

from apps.core import limits
from apps.core.work import Work
from apps.imports.importing.report import Report
from apps.imports.reading.results import Problem
from apps.projects.models import Project, Role

# After this long without a heartbeat, an import's message or its worker is presumed lost.
LEASE = timedelta(seconds=30)


class State(models.TextChoices):
    WAITING = "waiting"
    RUNNING = "running"
    # A dry run that found no problem.
    READY = "ready"
    REFUSED = "refused"
    IMPORTED = "imported"


class Import(Work):
    """The preview or import of one uploaded file. It is kept for a day; the history records what it changed."""

    MOST_ATTEMPTS = 3

    project = models.ForeignKey(Project, models.CASCADE, related_name="imports")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    # The uploader's role at the time. If it changes, the report is hidden, since it may reveal too much.
    role = models.CharField(max_length=20, choices=Role)
    name = models.CharField(max_length=limits.NAME_CHARACTERS)
    # `Options` and `Report`
    options = models.JSONField(default=dict)
    report = models.JSONField(null=True)
    dry_run = models.BooleanField()
    state = models.CharField(max_length=20, choices=State, default=State.WAITING)
    # Refused because the user lacks permission, and not because of the file's content.
    forbidden = models.BooleanField(default=False)
    stage = models.CharField(max_length=40, blank=True)
    progress = models.FloatField(default=0)
    # Counts every start. Unlike `attempts`, it is not reset when the file is submitted again.
    run = models.PositiveIntegerField(default=0)
    # When it was last submitted, started or ended. It is deleted a day later.
    seen_at = models.DateTimeField(default=timezone.now)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_pending(self) -> bool:
        return self.state in (State.WAITING, State.RUNNING)

    def pause(self) -> timedelta:
        return LEASE

    def held(self) -> models.QuerySet[Self]:
        return super().held().filter(run=self.run)

    def end(self, state: State, report: Report, **fields: Any) -> bool:
        fields |= {"dry_run": self.dry_run or report.differs_from_preview, "seen_at": timezone.now()}
        return self.finish(state=state, report=asdict(report), stage="", progress=1, **fields)

    def refuse(self, message: str, **fields: Any) -> bool:
        report = Report()
        report.refuse([Problem(message)])
        return self.end(State.REFUSED, report, **fields)

    def give_up(self, **fields: Any) -> bool:
        return self.refuse("The worker stopped each time that it tried this file. It may have too little memory.")


class Upload(models.Model):
    """The file's bytes, kept out of the `Import` row that is rewritten every second. Deleted once imported."""

    job = models.OneToOneField(Import, models.CASCADE, related_name="upload")
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"Upload {self.pk}"
