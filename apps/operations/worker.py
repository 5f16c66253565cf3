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
from django.conf import settings

from apps.operations import scheduler
from config.celery import app, queue_name

# Enough that slow analyses, imports and webhooks leave a thread free for a ranking. An idle thread costs nothing.
THREADS = 16
GRACE_SECONDS = 8


class CatchUp(bootsteps.StartStopStep):
    """On each connection to the broker, looks for lost work. Touches the heartbeat file while connected."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    ticking: Any = None

    def start(self, consumer: Any) -> None:
        scheduler.queue_all(settings.CATCH_UP_ON_CONNECTING)
        if heartbeat := consumer.controller.options["heartbeat_file"]:
            heartbeat.touch()
            self.ticking = consumer.timer.call_repeatedly(scheduler.HEARTBEAT_SECONDS, heartbeat.touch)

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
        heartbeat_file=heartbeat,
    )
    thread = threading.Thread(target=worker.start, name="worker", daemon=True)
    thread.start()
    if keep_schedule:
        # A thread, since Celery's own `worker --beat` forks, which fails on Windows and with the in-memory broker.
        threading.Thread(target=scheduler.run, name="scheduler", daemon=True).start()
    return thread


def exit_process(status: int = 0) -> NoReturn:
    """Waits up to GRACE_SECONDS for running tasks, then exits. The next catch-up repeats any that were cut short."""
    state.should_stop = True  # type: ignore[assignment]
    deadline = time.monotonic() + GRACE_SECONDS
    while state.active_requests and time.monotonic() < deadline:
        time.sleep(0.05)
    logging.shutdown()
    sys.stdout.flush()
    # An ordinary exit would wait for every thread of the pool, however long its task.
    os._exit(status)
