"""Runs Celery beat, which queues the periodic tasks of CELERY_BEAT_SCHEDULE."""

from functools import partial
from pathlib import Path
from typing import Any

from celery import beat

from apps.core.queue import send
from config.celery import app

HEARTBEAT_SECONDS = 1


class Scheduler(beat.Scheduler):
    """Beat's in-memory scheduler, with a heartbeat file. It carries on while the broker is down."""

    # Beat's own connection blocks until the broker answers. `send` opens one for each message instead.
    producer: Any = None

    def __init__(self, *, heartbeat: Path | None = None, **options: Any) -> None:
        super().__init__(**options)
        self.heartbeat = heartbeat

    def apply_entry(self, entry: Any, producer: Any = None) -> None:
        send(app.tasks[entry.task], **entry.options)

    def tick(self, *arguments: Any, **options: Any) -> Any:
        if self.heartbeat:
            self.heartbeat.touch()
        return super().tick(*arguments, **options)


def run(heartbeat: Path | None = None) -> None:
    """Blocks until interrupted. Each task is first queued one interval after the start."""
    scheduler: Any = partial(Scheduler, heartbeat=heartbeat)
    beat.Service(app, max_interval=HEARTBEAT_SECONDS, scheduler_cls=scheduler).start()


def queue_all(arguments: dict[str, dict[str, Any]]) -> None:
    """Queues every periodic task now. `arguments` holds keyword arguments, by the name of the schedule's entry."""
    for name, entry in app.conf.beat_schedule.items():
        send(app.tasks[entry["task"]], kwargs=arguments.get(name, {}), **entry["options"])
