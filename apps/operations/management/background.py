from argparse import ArgumentParser
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from apps.operations.stopping import interrupt_on_signals


class BackgroundCommand(BaseCommand):
    """A process that runs beside `serve`, on Redis, until it is told to stop."""

    requires_system_checks: list[str] = []  # Celery runs them when it loads the tasks.

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--heartbeat", type=Path, metavar="FILE", help="touch this file every second while well")

    def handle(self, **options: Any) -> None:
        if not settings.REDIS_URL:
            raise CommandError("REDIS_URL is not set. Without it, `riskpanel serve` does this work itself.")
        if options["heartbeat"] and not options["heartbeat"].parent.is_dir():
            raise CommandError(f"--heartbeat: there is no folder {options['heartbeat'].parent}.")
        interrupt_on_signals()
        with suppress(KeyboardInterrupt):
            self.run(**options)

    def run(self, **options: Any) -> None:
        raise NotImplementedError
