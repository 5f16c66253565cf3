import os
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from apps.operations import worker
from apps.operations.management.background import BackgroundCommand


class Command(BackgroundCommand):
    help = "Runs the Celery worker, which recomputes rankings, reads imports and sends webhooks and notices."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--threads", type=int, default=worker.THREADS, help="tasks at once (default: %(default)s)")
        parser.add_argument(
            "--no-schedule",
            action="store_true",
            help="catch up only on connecting, and leave the periodic tasks to `riskpanel scheduler`",
        )

    def run(self, **options: Any) -> None:
        if options["threads"] < 1:
            raise CommandError("--threads must be at least 1.")
        if hasattr(os, "nice"):
            # On a host that it shares with the web server, people's saves go first.
            os.nice(10)
        thread = worker.start(
            threads=options["threads"], keep_schedule=not options["no_schedule"], heartbeat=options["heartbeat"]
        )
        try:
            self.stdout.write("The worker is running.")
            self.stdout.flush()
            while thread.is_alive():
                thread.join(1)
        except KeyboardInterrupt:
            worker.exit_process()
        worker.exit_process(1)
