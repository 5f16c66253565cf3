from typing import Any

from apps.operations import scheduler
from apps.operations.management.background import BackgroundCommand
from config.celery import app


class Command(BackgroundCommand):
    help = "Queues the periodic tasks, which find whatever work a lost message left undone."

    def run(self, **options: Any) -> None:
        app.loader.import_default_modules()
        self.stdout.write("The scheduler is running.")
        self.stdout.flush()
        scheduler.queue_all({})
        scheduler.run(options["heartbeat"])
