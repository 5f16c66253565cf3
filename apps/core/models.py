"""Short-lived notes about posted forms. Backups leave them out."""

from datetime import timedelta

from django.db import models
from django.utils import timezone

KEPT_FOR = timedelta(days=1)


class Submission(models.Model):
    """A form that is being handled, or that has changed something. The same form sent again finds this row."""

    fingerprint = models.CharField(max_length=64, primary_key=True)
    received_at = models.DateTimeField(default=timezone.now, db_index=True)
    finished = models.BooleanField(default=False)
    # Empty where the answer was a page. Pages are never stored, since some show a secret.
    redirect_to = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Submission {self.fingerprint}"


class Draft(models.Model):
    """What a user typed into a form that could not be saved. It waits until they open the form's page again."""

    fingerprint = models.CharField(max_length=64, primary_key=True)
    received_at = models.DateTimeField(default=timezone.now)
    # Not a foreign key, since accounts are a higher app.
    user_id = models.BigIntegerField(db_index=True)
    page = models.TextField()
    # JSON as text, since PostgreSQL's JSON type refuses some characters that a browser can send.
    content = models.TextField()

    def __str__(self) -> str:
        return f"Draft {self.fingerprint}"
