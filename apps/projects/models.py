from functools import cached_property

from django.conf import settings
from django.db import models
from django.utils import timezone

from apps.core import limits
from apps.core.database import fetch_one
from apps.projects import builtin_scales
from apps.projects.header import header_rows
from apps.projects.kinds import DEFAULT_KIND, KINDS
from apps.projects.kinds.kind import Kind
from apps.projects.scales import Scale


class Role(models.TextChoices):
    FACILITATOR = "facilitator"
    EXPERT = "expert"
    MANAGER = "manager"


class Topic(models.TextChoices):
    """What a panel can rate. Each topic has its own subjects, factors and rounds."""

    FMEA = "fmea", "FMEA"
    ALLOCATION = "allocation"


class Project(models.Model):
    name = models.CharField(max_length=limits.NAME_CHARACTERS)
    description = models.TextField(blank=True)
    kind_key = models.CharField(max_length=20, default=DEFAULT_KIND)
    # The block at the top of the form: texts, by the keys of the kind's header.
    header = models.JSONField(default=dict)
    # The built-in scale that the factors were copied from.
    scale = models.CharField(max_length=2, choices=list(builtin_scales.TITLES.items()), default="10")
    # Whether only facilitators may know who gave which rating.
    anonymous = models.BooleanField(default=True)
    # The topics with a blind round open. The rounds' services keep it, so that every app can ask without a query.
    blind_topics = models.JSONField(default=list)
    # Rises with every change that results depend on.
    revision = models.BigIntegerField(default=0)
    # Rises with every edit of the fields above, for If-Match.
    version = models.PositiveIntegerField(default=1)
    created_at = models.DateTimeField(default=timezone.now)
    changed_at = models.DateTimeField(default=timezone.now)
    archived_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name

    @property
    def kind(self) -> Kind:
        return KINDS[self.kind_key]

    @property
    def header_rows(self) -> list[tuple[str, str]]:
        """The label and text of each field of the header, empty ones too."""
        return header_rows(self.kind, self.header)


class Member(models.Model):
    """A user in a project. Services take one as their `actor`."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="members")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)
    version = models.PositiveIntegerField(default=1)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["project", "user"], name="one_role_per_user")]

    def __str__(self) -> str:
        return self.user.display_name

    @property
    def is_facilitator(self) -> bool:
        return self.role == Role.FACILITATOR

    @property
    def is_manager(self) -> bool:
        return self.role == Role.MANAGER

    @property
    def can_edit(self) -> bool:
        return self.is_facilitator and not self.project.archived_at

    @property
    def knows_raters(self) -> bool:
        """Whether they may know whose rating is whose."""
        return self.is_facilitator or not self.project.anonymous

    def knows_seat(self, seat_id: int) -> bool:
        """Whether they may know that seat's ratings as its own, or its weight, which the pooled values would match."""
        return self.knows_raters or bool(self.seat and self.seat.pk == seat_id)

    @cached_property
    def unknown_seats(self) -> list[str]:
        """The names of the seats that they may not link to any rating."""
        seats = [] if self.knows_raters else self.project.seats.all()
        return [seat.name for seat in seats if not self.knows_seat(seat.pk)]

    @property
    def blind_topics(self) -> list[str]:
        """The topics in which they may see nobody else's ratings, and no result made from them."""
        return self.project.blind_topics if self.role == Role.EXPERT else []

    @property
    def blind(self) -> bool:
        return Topic.FMEA in self.blind_topics

    @cached_property
    def seat(self) -> "Seat | None":
        if self.is_manager:
            return None
        return fetch_one(Seat, "project_id = %s AND user_id = %s", self.project_id, self.user_id)


class Seat(models.Model):
    """A place on the panel. Ratings belong to it, so it outlasts its user's membership and needs no user at all."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="seats")
    name = models.CharField(max_length=limits.NAME_CHARACTERS)
    # At 0 the seat's ratings are kept and do not count.
    weight = models.FloatField(default=1)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="seats")
    version = models.PositiveIntegerField(default=1)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["project", "user"], name="one_seat_per_user")]

    def __str__(self) -> str:
        return self.name


class Factor(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="factors")
    topic = models.CharField(max_length=20, choices=Topic, default=Topic.FMEA)
    key = models.CharField(max_length=20)
    name = models.CharField(max_length=limits.NAME_CHARACTERS)
    # `Scale.to_json`
    levels = models.JSONField()
    version = models.PositiveIntegerField(default=1)
    archived_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["project", "topic", "key"], name="one_factor_per_key")]

    def __str__(self) -> str:
        return self.name

    @cached_property
    def scale(self) -> Scale:
        return Scale.from_json(self.levels)

    @property
    def is_standard(self) -> bool:
        """Whether the project's kind declares it, so that it cannot be removed."""
        return self.topic == Topic.FMEA and self.key in self.project.kind.factors


class Invitation(models.Model):
    """A link that lets one person join. Only a digest of its secret is stored."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="invitations")
    digest = models.CharField(max_length=64, unique=True)
    role = models.CharField(max_length=20, choices=Role)
    # A seat without a user, which the newcomer takes over.
    seat = models.ForeignKey(Seat, models.CASCADE, null=True, related_name="+")
    email = models.EmailField(blank=True)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    expires_at = models.DateTimeField()
    # When it was used or withdrawn.
    ended_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Invitation {self.pk}"
