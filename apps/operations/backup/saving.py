from typing import IO

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from apps.core.database import consistent_read
from apps.operations import migration_state
from apps.operations.backup import tables
from apps.operations.backup.archive import BackupError, Manifest, Writer
from config import __version__


def save(file: IO[bytes]) -> Manifest:
    """Writes the database as it stood at one moment. It may have an older release's schema."""
    with consistent_read():
        loader = MigrationLoader(connection)
        applied = sorted(loader.applied_migrations)
        if not applied:
            raise BackupError("The database is empty. Do DATABASE_URL and RISKPANEL_DATA_DIR name the site's own?")
        if unknown := migration_state.unknown(loader, applied):
            raise BackupError(f"The database belongs to a later release, which has the migration {unknown}.")
        created = timezone.now().isoformat(timespec="seconds")
        with Writer(file) as writer:
            saved = [
                writer.add(model._meta.label_lower, tables.columns(model), tables.read(model), tables.last_id(model))
                for model in tables.saved_tables(migration_state.models_at(loader, applied))
            ]
            manifest = Manifest(__version__, created, applied, saved)
            writer.finish(manifest)
    return manifest
