"""Brings the database and the collected static files up to this release."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles.finders import get_finders
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from apps.operations import migration_state

SCHEMA_LOCK = int.from_bytes(b"riskpanl")
# Source maps, and pages of libraries that Riskpanel does not show.
UNUSED_STATIC = ["*.map", "rest_framework", "redoc"]


@contextmanager
def schema_lock() -> Iterator[None]:
    """Makes web servers that start together, or a restore, take turns."""
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [SCHEMA_LOCK])
        try:
            yield
        finally:
            with suppress(DatabaseError):
                cursor.execute("SELECT pg_advisory_unlock(%s)", [SCHEMA_LOCK])


def migrate() -> None:
    executor = MigrationExecutor(connection)
    if unknown := migration_state.unknown(executor.loader, executor.loader.applied_migrations):
        raise CommandError(f"The database belongs to a later release of Riskpanel, which has the migration {unknown}.")
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)


def collect_static() -> None:
    sources = sorted(
        (name, storage.size(name), storage.get_modified_time(name).timestamp())
        for finder in get_finders()
        for name, storage in finder.list(UNUSED_STATIC)
    )
    fingerprint = hashlib.sha256(repr(sources).encode()).hexdigest()
    collected = Path(settings.STATIC_ROOT) / ".fingerprint"
    if not collected.exists() or collected.read_text() != fingerprint:
        call_command("collectstatic", interactive=False, clear=True, verbosity=0, ignore_patterns=UNUSED_STATIC)
        collected.write_text(fingerprint)
