import zlib

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from apps.core import limits


class User(AbstractUser):
    """An administrator (`is_superuser`) manages accounts, and has no more right in a project than anyone else."""

    first_name = None  # type: ignore[assignment]
    last_name = None  # type: ignore[assignment]
    name = models.CharField(max_length=limits.NAME_CHARACTERS, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(Lower("username"), name="one_account_per_username")]

    @property
    def display_name(self) -> str:
        return self.name or self.username

    @property
    def version(self) -> int:
        """For If-Match. Derived and not counted, since Django's and allauth's own code saves accounts too."""
        return zlib.crc32(ascii((self.name, self.email, self.is_superuser, self.is_active)).encode())

    def get_full_name(self) -> str:
        return self.name

    def get_short_name(self) -> str:
        return self.display_name


class Token(models.Model):
    """Lets a program act as its user. Only the secret's hash is kept, and enough of its start to recognise it."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=limits.NAME_CHARACTERS)
    digest = models.CharField(max_length=64, unique=True)
    prefix = models.CharField(max_length=12)
    read_only = models.BooleanField(default=False)
    # No foreign key, since projects depend on accounts. The id of a deleted project is never used again.
    project_id = models.BigIntegerField(null=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    last_used_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def expired(self) -> bool:
        return self.expires_at <= timezone.now()


class Usage(models.Model):
    """The API requests that all processes have reported for one caller in its latest minute."""

    caller = models.CharField(max_length=40, primary_key=True)
    minute = models.BigIntegerField()
    requests = models.BigIntegerField()

    def __str__(self) -> str:
        return self.caller
