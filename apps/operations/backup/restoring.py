"""Builds the schema that the backup had, loads its rows, then migrates to this release, in one transaction."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from django.apps.registry import Apps
from django.conf import settings
from django.db import DataError, IntegrityError, connection
from django.db.migrations.loader import MigrationLoader

from apps.operations import migration_state
from apps.operations.backup import tables
from apps.operations.backup.archive import BackupError, Manifest, Reader
from apps.operations.migration_state import Key
from apps.operations.preparation import apply_migrations, schema_lock, schema_transaction

# A site that has only been started has rows too, but none of these.
SIGNS_OF_USE = {settings.AUTH_USER_MODEL.lower(), "projects.project"}


def restore(file: IO[bytes]) -> Manifest:
    backup = Reader(file)
    manifest = backup.manifest
    loader = MigrationLoader(None)
    if unknown := migration_state.unknown(loader, manifest.migrations):
        raise BackupError(f"The backup is from a later release ({manifest.release}), with the migration {unknown}.")
    apps = migration_state.models_at(loader, manifest.migrations)
    _check_schema(manifest, apps)
    backup.verify()
    with schema_lock(), schema_transaction():
        _clear_unused_site(manifest.migrations)
        apply_migrations(manifest.migrations)
        try:
            _load(backup, apps)
        except (DataError, IntegrityError) as error:
            raise BackupError(f"The database refuses the backup's contents: {error}") from error
        apply_migrations(list(loader.graph.nodes))
    return manifest


def _check_schema(manifest: Manifest, apps: Apps) -> None:
    expected = {model._meta.label_lower: set(tables.columns(model)) for model in tables.saved_tables(apps)}
    found = {table.model: set(table.columns) for table in manifest.tables}
    for label in sorted({*expected, *found}):
        if expected.get(label) != found.get(label):
            raise BackupError(f"The file is damaged: the table {label} is not as the backup's migrations left it.")


def _clear_unused_site(wanted: list[Key]) -> None:
    loader = MigrationLoader(connection)
    applied = list(loader.applied_migrations)
    if unknown := migration_state.unknown(loader, applied):
        raise BackupError(f"The database is in use by another program or release, which has the migration {unknown}.")
    present = tables.all_tables(migration_state.models_at(loader, applied))
    if any(model._base_manager.exists() for model in present if model._meta.label_lower in SIGNS_OF_USE):
        raise BackupError("The database is in use: it has accounts or projects. Restore into an empty one.")
    if set(migration_state.nodes(loader, applied)) <= set(migration_state.nodes(loader, wanted)):
        return
    # The schema is newer than the backup's. A migration need not be reversible, so start from nothing.
    with connection.cursor() as cursor:
        for model in present:
            cascade = " CASCADE" if connection.vendor == "postgresql" else ""
            cursor.execute(f"DROP TABLE {connection.ops.quote_name(model._meta.db_table)}{cascade}")
        cursor.execute("DELETE FROM django_migrations")


def _load(backup: Reader, apps: Apps) -> None:
    with _foreign_keys_checked_at_end(apps), connection.cursor() as cursor:
        for table in backup.manifest.tables:
            model = apps.get_model(table.model)
            name = connection.ops.quote_name(model._meta.db_table)
            cursor.execute(f"DELETE FROM {name}")
            tables.write(model, table.columns, backup.rows(table))
            if (count := model._base_manager.count()) != table.rows:
                raise BackupError(f"The file is damaged: {table.model} has {count:,} rows, not {table.rows:,}.")
            if table.last_id is not None:
                tables.set_last_id(model, table.last_id)
            if connection.vendor == "postgresql" and table.rows:
                cursor.execute(f"ANALYZE {name}")


@contextmanager
def _foreign_keys_checked_at_end(apps: Apps) -> Iterator[None]:
    """PostgreSQL checks a new constraint with one join, but an existing one with a query for each row."""
    if connection.vendor != "postgresql":
        yield
        connection.check_constraints()
        return
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid) FROM pg_constraint"
            " WHERE contype = 'f' AND conrelid = ANY(%s::regclass[])",
            [[connection.ops.quote_name(model._meta.db_table) for model in tables.saved_tables(apps)]],
        )
        keys = cursor.fetchall()
        for table, name, _ in keys:
            cursor.execute(f"ALTER TABLE {table} DROP CONSTRAINT {name}")
        yield
        for table, name, definition in keys:
            cursor.execute(f"ALTER TABLE {table} ADD CONSTRAINT {name} {definition}")
