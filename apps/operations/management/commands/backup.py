import os
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from apps.operations.backup.archive import BackupError, Manifest, Reader
from apps.operations.backup.saving import save


class Command(BaseCommand):
    help = "Saves the whole site to a file, as it stands at one moment. People can go on working."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="a new file or an earlier backup, or - for standard output")

    def handle(self, *, file: str, **options: Any) -> None:
        try:
            if file == "-":
                save(sys.stdout.buffer)
                sys.stdout.flush()
            else:
                self.stdout.write(f"Saved {save_to(Path(file)).rows:,} rows to {file}.")
        except BackupError as error:
            raise CommandError(error) from error
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from error


def save_to(path: Path) -> Manifest:
    """The file appears whole or not at all, and only its owner can read it."""
    if path.exists() and not (path.is_file() and (path.stat().st_size == 0 or is_backup(path))):
        raise BackupError(f"{path} exists and is not a backup, so it was left alone.")
    descriptor, partial = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(descriptor, "wb") as file:
            manifest = save(file)
            file.flush()
            os.fsync(descriptor)
        Path(partial).replace(path)
    finally:
        Path(partial).unlink(missing_ok=True)
    return manifest


def is_backup(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            Reader(file)
    except BackupError:
        return False
    return True
