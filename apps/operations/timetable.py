"""Queues the periodic tasks of CELERY_BEAT_SCHEDULE: each at once, then at its interval."""

import logging
from pathlib import Path
from time import monotonic
from typing import Any

from django.conf import settings

from config.celery import app

logger = logging.getLogger(__name__)

TICK_SECONDS = 1.0


class Timetable:
    def __init__(self, *, repeat: bool = True, heartbeat: Path | None = None) -> None:
        self.repeat = repeat
        self.heartbeat = heartbeat
        self.due = dict.fromkeys(app.conf.beat_schedule, 0.0)

    def tick(self, *, connecting: bool = False) -> None:
        now = monotonic()
        for name in [name for name, due in self.due.items() if due <= now]:
            entry = app.conf.beat_schedule[name]
            self.due[name] = now + entry["schedule"] if self.repeat else float("inf")
            if entry["task"] in app.tasks:
                _send(entry, settings.CATCH_UP_ON_CONNECTING.get(name, {}) if connecting else {})
        if self.heartbeat:
            self.heartbeat.touch()


def _send(entry: dict[str, Any], arguments: dict[str, Any]) -> None:
    task: Any = app.tasks[entry["task"]]
    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
            task.apply_async(kwargs=arguments, connection=broker, retry=False, **entry["options"])
    except Exception as error:
        logger.warning("Could not queue %s, and will try again at its next turn: %s", entry["task"], error)
