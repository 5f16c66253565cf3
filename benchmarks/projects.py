"""Seeded projects, made through the import."""

from dataclasses import dataclass
from functools import cache

from django.db import connection
from django.db.models import F

from apps.accounts.models import User
from apps.computation import jobs
from apps.computation.models import Job
from apps.imports.services import import_file
from apps.projects.access import membership
from apps.projects.changes import changing
from apps.projects.models import Member
from apps.projects.services.projects import create_project
from benchmarks import seeds
from benchmarks.measuring import timed
from benchmarks.site import wait_until


@dataclass(frozen=True)
class Seeded:
    id: int
    user: User
    import_seconds: float

    @property
    def facilitator(self) -> Member:
        return membership(self.user, self.id)

    def touch(self) -> None:
        """Raises the revision, as any change does."""
        with changing(self.facilitator):
            pass

    def wait_for_worker(self) -> None:
        """Until the ranking and all that follows it are stored."""
        current = Job.objects.filter(project=self.id, revision__gte=F("project__revision"))
        wait_until(lambda: current.count() == len(jobs.KINDS), 0.2)


def imported(lines: int) -> Seeded:
    user, _ = User.objects.get_or_create(username="facilitator")
    actor, data = create_project(user=user, name=f"{lines:,} lines"), seeds.worksheet(lines)
    seconds = timed(lambda: import_file(actor=actor, data=data, name="seeded.csv"))
    with connection.cursor() as cursor:
        # What autovacuum would do within a minute or so.
        cursor.execute("VACUUM ANALYZE")
    return Seeded(actor.project_id, user, seconds)


project_of = cache(imported)
