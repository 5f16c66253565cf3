from django.db import models

from apps.computation.engines.method import DEFAULT_ALPHA, DEFAULT_METHOD, DEFAULT_OPERATOR, Options
from apps.projects.models import Project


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


class Job(models.Model):
    """One kind of recomputation for one project, and what it last stored. All of it can be computed again."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="jobs")
    kind = models.CharField(max_length=20)

    # The project's revision that the stored result was computed from.
    revision = models.BigIntegerField(default=-1)
    computed_at = models.DateTimeField(null=True)
    summary = models.JSONField(default=dict)

    # Set while a task is queued or running, so that a burst of changes queues no more.
    queued_at = models.DateTimeField(null=True)
    # Since when the oldest change that is not yet computed has waited.
    waiting_since = models.DateTimeField(null=True)
    # Starts since the last success. A task that is killed counts here too.
    attempts = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "kind"], name="one_job_per_kind")]

    def __str__(self) -> str:
        return f"{self.kind} of project {self.project_id}"


class Part(models.Model):
    """Named arrays of a job's stored result, apart from the job's row since they are large."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="parts")
    name = models.CharField(max_length=40)
    # NumPy's npz, without pickles.
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["job", "name"], name="one_part_per_name")]

    def __str__(self) -> str:
        return self.name
