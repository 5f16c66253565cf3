"""Brings the database and the collected static files up to this release."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.staticfiles.finders import get_finders
from django.core.management import CommandError, call_command
from django.core.management.sql import emit_post_migrate_signal
from django.db import DatabaseError, connection, transaction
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


@contextmanager
def schema_transaction() -> Iterator[None]:
    """One transaction for a whole upgrade or restore, so that one that is interrupted leaves nothing behind."""
    # SQLite alters tables inside a transaction only if its foreign keys were switched off before it began.
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield
        emit_post_migrate_signal(0, False, connection.alias)


def apply_migrations(keys: list[migration_state.Key]) -> None:
    """Those of them that the database lacks. Call it inside `schema_transaction`."""

    def settle(event: str, *details: Any) -> None:
        # PostgreSQL alters no table that has checks pending from an earlier migration.
        if event == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor = MigrationExecutor(connection, settle)
    wanted = set(migration_state.nodes(executor.loader, keys))
    remaining = executor.migration_plan(executor.loader.graph.leaf_nodes())
    plan = [step for step in remaining if (step[0].app_label, step[0].name) in wanted]
    if plan:
        executor.migrate([], plan)


def migrate() -> None:
    executor = MigrationExecutor(connection)
    if unknown := migration_state.unknown(executor.loader, executor.loader.applied_migrations):
        raise CommandError(f"The database belongs to a later release of Riskpanel, which has the migration {unknown}.")
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        with schema_transaction():
            apply_migrations(list(executor.loader.graph.nodes))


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
