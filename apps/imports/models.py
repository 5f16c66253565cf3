from django.conf import settings
from django.db import models
from django.utils import timezone

from apps.core import limits
from apps.projects.models import Project, Role


class State(models.TextChoices):
    WAITING = "waiting"
    RUNNING = "running"
    # A dry run that found no problem.
    READY = "ready"
    REFUSED = "refused"
    IMPORTED = "imported"


class Import(models.Model):
    """An uploaded file on its way in. It is kept for a day; what lasts is in the history."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="imports")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    # The uploader's at the time. The report may tell more than another role should know.
    role = models.CharField(max_length=20, choices=Role)
    name = models.CharField(max_length=limits.NAME_CHARACTERS)
    # `Options` and `Report`
    options = models.JSONField(default=dict)
    report = models.JSONField(null=True)
    dry_run = models.BooleanField()
    state = models.CharField(max_length=20, choices=State, default=State.WAITING)
    # Refused for who asked, and not for what the file holds.
    forbidden = models.BooleanField(default=False)
    stage = models.CharField(max_length=40, blank=True)
    progress = models.FloatField(default=0)
    # Rises with each start. Only the latest run may end the import, so one that was taken for dead saves nothing.
    run = models.PositiveIntegerField(default=0)
    # Starts since it was last asked for.
    attempts = models.PositiveIntegerField(default=0)
    # When it was queued, or its run last gave a sign of life.
    seen_at = models.DateTimeField(default=timezone.now)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_pending(self) -> bool:
        return self.state in (State.WAITING, State.RUNNING)


class Upload(models.Model):
    """The file, apart from the row that progress keeps rewriting. It is dropped once it is imported."""

    job = models.OneToOneField(Import, models.CASCADE, related_name="upload")
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"Upload {self.pk}"
