"""The Celery worker: the same inside `serve` as in a process of its own."""

import logging
import os
import sys
import threading
import time
from pathlib import Path
from typing import Any, NoReturn

from celery import bootsteps
from celery.worker import state

from apps.operations.timetable import TICK_SECONDS, Timetable
from config.celery import app, queue_name

# Enough that slow analyses, imports and webhooks leave a thread free for a ranking. An idle thread costs nothing.
THREADS = 16
GRACE_SECONDS = 8


class CatchUp(bootsteps.StartStopStep):
    """Starts with each connection to the broker, so what was lost before it is found at once."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    ticking: Any = None

    def start(self, consumer: Any) -> None:
        options = consumer.controller.options
        timetable = Timetable(repeat=options["keep_schedule"], heartbeat=options["heartbeat_file"])
        timetable.tick(connecting=True)
        self.ticking = consumer.timer.call_repeatedly(TICK_SECONDS, timetable.tick)

    def stop(self, consumer: Any) -> None:
        if self.ticking:
            self.ticking.cancel()

    shutdown = stop


def start(*, threads: int = THREADS, keep_schedule: bool = True, heartbeat: Path | None = None) -> threading.Thread:
    app.steps["consumer"].add(CatchUp)
    worker = app.WorkController(
        pool_cls="threads",
        concurrency=threads,
        queues=[queue_name()],
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
        keep_schedule=keep_schedule,
        heartbeat_file=heartbeat,
    )
    thread = threading.Thread(target=worker.start, name="worker", daemon=True)
    thread.start()
    return thread


def exit_process(status: int = 0) -> NoReturn:
    """Gives running tasks a moment. One that is cut short is done again at the next catch-up."""
    state.should_stop = True  # type: ignore[assignment]
    deadline = time.monotonic() + GRACE_SECONDS
    while state.active_requests and time.monotonic() < deadline:
        time.sleep(0.05)
    logging.shutdown()
    sys.stdout.flush()
    # An ordinary exit would wait for every thread of the pool, however long its task.
    os._exit(status)
