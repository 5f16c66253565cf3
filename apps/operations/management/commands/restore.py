import shutil
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from apps.operations.backup.archive import BackupError
from apps.operations.backup.restoring import restore


class Command(BaseCommand):
    help = "Loads a backup, of this release or an earlier one, into a database that has no accounts or projects."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="what `riskpanel backup` wrote, or - for standard input")

    def handle(self, *, file: str, **options: Any) -> None:
        try:
            with tempfile.TemporaryFile() if file == "-" else Path(file).open("rb") as source:
                if file == "-":
                    shutil.copyfileobj(sys.stdin.buffer, source)
                manifest = restore(source)
        except BackupError as error:
            raise CommandError(f"{error}\nNothing was changed.") from error
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
        self.stdout.write(f"Restored {manifest.rows:,} rows, as they were at {manifest.created}.")
