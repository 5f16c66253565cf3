"""Queues tasks so that a slow or dead broker never holds up, or fails, the request that asked."""

import logging
import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

from django.conf import settings

logger = logging.getLogger(__name__)


@cache
def _sender(process_id: int) -> ThreadPoolExecutor:
    """One per process, since a thread does not survive a fork."""
    return ThreadPoolExecutor(max_workers=1, thread_name_prefix="queue")


def send(task: Any, **options: Any) -> None:
    """Tries once, in this thread, and only logs a failure. `options` are those of Celery's `apply_async`."""
    try:
        with task.app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
            task.apply_async(connection=broker, retry=False, **options)
    except Exception as error:
        logger.warning("Could not queue %s, which the next catch-up will do: %s", task.name, error)


def enqueue(task: Any, *arguments: Any) -> None:
    """Call this after commit. The message may be lost, so a periodic task must find the same work in the database."""
    if getattr(settings, "CELERY_TASK_ALWAYS_EAGER", False):
        task.apply(arguments)
    else:
        _sender(os.getpid()).submit(send, task, args=arguments)
