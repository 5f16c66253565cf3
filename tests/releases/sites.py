"""Puts a release's data into the test database, and takes it out again."""

import sys
from contextlib import contextmanager
from unittest.mock import patch

import pytest
from django.core.management import call_command
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from apps.operations import migration_state, preparation
from apps.operations.backup import restoring
from apps.operations.backup.archive import Reader
from tests.releases.clock import stopped_at


def forget_cached_results():
    """Caches are keyed by ids, revisions and times, all of which repeat from one restored site to the next."""
    for name, module in list(sys.modules.items()):
        if name.startswith("apps.") and name not in ("apps.core.queue", "apps.accounts.api.schema"):
            for thing in list(vars(module).values()):
                if hasattr(type(thing), "cache_clear"):
                    thing.cache_clear()


def restore(release):
    call_command("restore", release.folder / "backup.zip")


def interrupted_after(name):
    record = MigrationExecutor.record_migration

    def record_or_stop(executor, migration):
        if migration.name == name:
            raise KeyboardInterrupt
        record(executor, migration)

    return patch.object(MigrationExecutor, "record_migration", record_or_stop)


def upgrade_in_place(release):
    """Builds the database as the release left it, commits it, and migrates it as `riskpanel serve` does."""
    with (release.folder / "backup.zip").open("rb") as file:
        backup = Reader(file)
        released = backup.manifest.migrations
        with connection.constraint_checks_disabled(), transaction.atomic():
            restoring._clear_unused_site(released)
            preparation.apply_migrations(released)
            restoring._load(backup, migration_state.models_at(MigrationLoader(None), released))
    # The first try is interrupted once the lines' texts have been moved into parts and dropped.
    with interrupted_after("0004_drop_the_texts"), pytest.raises(KeyboardInterrupt):
        preparation.migrate()
    assert sorted(MigrationLoader(connection).applied_migrations) == released
    preparation.migrate()


@contextmanager
def loaded(release, load, blocker):
    """For a fixture that a whole module shares. Each test's own changes are rolled back as usual."""
    with stopped_at(release.moment):
        try:
            with blocker.unblock():
                load(release)
            forget_cached_results()
            yield release
        finally:
            with blocker.unblock():
                call_command("flush", interactive=False)
                preparation.migrate()
            forget_cached_results()
