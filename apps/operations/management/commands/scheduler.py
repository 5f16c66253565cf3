import time
from typing import Any

from apps.operations.management.background import BackgroundCommand
from apps.operations.timetable import TICK_SECONDS, Timetable
from config.celery import app


class Command(BackgroundCommand):
    help = "Queues the periodic tasks, which find whatever work a lost message left undone."

    def run(self, **options: Any) -> None:
        app.loader.import_default_modules()
        timetable = Timetable(heartbeat=options["heartbeat"])
        self.stdout.write("The scheduler is running.")
        self.stdout.flush()
        while True:
            timetable.tick()
            time.sleep(TICK_SECONDS)
