from datetime import timedelta
from typing import Self

from django.db import models

from apps.computation.engines.method import DEFAULT_ALPHA, DEFAULT_METHOD, DEFAULT_OPERATOR, Options
from apps.core.work import Work
from apps.projects.models import Project

# How long a queued job may wait before its message is presumed lost. Each attempt doubles it, up to 11 minutes.
FIRST_PAUSE = timedelta(seconds=10)


class RankingSettings(models.Model):
    """How a project is ranked unless a reader asks for something else."""

    project = models.OneToOneField(Project, models.CASCADE, related_name="ranking_settings")
    method = models.CharField(max_length=40, default=DEFAULT_METHOD)
    alpha = models.FloatField(default=DEFAULT_ALPHA)
    operator = models.CharField(max_length=20, default=DEFAULT_OPERATOR)
    # How many lines count as "the top".
    top_k = models.PositiveIntegerField(default=5)
    fuzzy_system = models.JSONField(null=True)
    version = models.PositiveIntegerField(default=1)

    def __str__(self) -> str:
        return "Ranking settings"

    @property
    def options(self) -> Options:
        return Options(operator=self.operator, fuzzy_system=self.fuzzy_system)


class Job(Work):
    """One kind of computation for one project, and its latest result. `due_at` is set while it is queued or running."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="jobs")
    kind = models.CharField(max_length=20)

    # The project's revision that the stored result was computed from.
    revision = models.BigIntegerField(default=-1)
    computed_at = models.DateTimeField(null=True)
    summary = models.JSONField(default=dict)

    # When the oldest change that is not yet computed was made.
    waiting_since = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "kind"], name="one_job_per_kind")]

    def __str__(self) -> str:
        return f"{self.kind} of project {self.project_id}"

    def pause(self) -> timedelta:
        return FIRST_PAUSE * (1 << min(self.attempts, 6))

    def held(self) -> models.QuerySet[Self]:
        """Any attempt may finish a job, since `jobs.store` keeps an older result from replacing a newer one."""
        return self._row().filter(due_at__isnull=False)


class Part(models.Model):
    """Named arrays of a job's result. They are large, so they are kept out of the job's row."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="parts")
    name = models.CharField(max_length=40)
    # NumPy's npz, without pickles.
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["job", "name"], name="one_part_per_name")]

    def __str__(self) -> str:
        return self.name
