from django.conf import settings
from django.db import models
from django.utils import timezone

from apps.core import limits
from apps.history.models import Permanent
from apps.history.phrases import Phrase, name_lines, phrase
from apps.projects.header import header_rows, header_texts
from apps.projects.kinds import KINDS, classic
from apps.projects.kinds.kind import Kind
from apps.projects.models import Project


class Status(models.TextChoices):
    PENDING = "pending", "Waiting for approval"
    APPROVED = "approved"
    REJECTED = "rejected"


class Baseline(Permanent):
    """A frozen revision. People's names are kept as they were, since an account can be renamed."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="baselines")
    number = models.PositiveIntegerField()
    name = models.CharField(max_length=limits.NAME_CHARACTERS)
    note = models.TextField(blank=True)
    revision = models.BigIntegerField()
    frozen_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    frozen_by_name = models.TextField()
    frozen_at = models.DateTimeField()
    content_hash = models.CharField(max_length=64)
    # A few figures from the snapshot, so that lists of baselines need not open each document.
    summary = models.JSONField()

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["project", "number"], name="one_baseline_per_number")]

    def __str__(self) -> str:
        return f"Baseline {self.number}"

    @property
    def kind(self) -> Kind:
        """The project's kind when it was frozen. The first release recorded none, and had only one."""
        return KINDS[self.summary.get("kind", classic.KIND.key)]

    @property
    def header(self) -> dict[str, str]:
        return header_texts(self.kind, self.summary.get("header", {}))

    @property
    def header_rows(self) -> list[tuple[str, str]]:
        return header_rows(self.kind, self.header)

    @property
    def decided(self) -> "Decision | None":
        return getattr(self, "decision", None)

    @property
    def status(self) -> Status:
        return Status(self.decided.status) if self.decided else Status.PENDING

    @property
    def version(self) -> int:
        return 2 if self.decided else 1


class Document(Permanent):
    """A baseline's stored snapshot. It has its own table because it is large."""

    baseline = models.OneToOneField(Baseline, models.PROTECT, primary_key=True, related_name="document")
    # `storage.encode`, compressed with zlib.
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"Document {self.pk}"


class Decision(Permanent):
    baseline = models.OneToOneField(Baseline, models.PROTECT, primary_key=True, related_name="decision")
    status = models.CharField(max_length=20, choices=Status)
    comment = models.TextField(blank=True)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    decided_by_name = models.TextField()
    decided_at = models.DateTimeField(default=timezone.now)
    # The next three are null for a decision from a release that did not record them.
    # The references of the baseline's unrated lines, and whether the manager accepted them expressly.
    unrated = models.JSONField(null=True)
    unrated_accepted = models.BooleanField(null=True)
    # The name of the API token that made the decision; blank if the manager was signed in.
    token_name = models.TextField(null=True, blank=True)  # noqa: DJ001

    def __str__(self) -> str:
        return self.status

    @property
    def remarks_phrase(self) -> Phrase | None:
        """What a reader of the decision should know of how it was made, if anything."""
        token = phrase("decision.token", name=self.token_name) if self.token_name else None
        if not (self.unrated and self.status == Status.APPROVED):
            return token
        key = "decision.accepted" if self.unrated_accepted else "decision.not_accepted"
        unrated = phrase(key, lines=name_lines(self.unrated))
        return phrase("decision.both", token=token, unrated=unrated) if token else unrated

    @property
    def remarks(self) -> str:
        return str(self.remarks_phrase or "")
