"""Small writes that a request makes in passing, and must neither wait for nor fail by."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.db import DatabaseError, connection, transaction

logger = logging.getLogger(__name__)
PATIENCE_MS = 20


@contextmanager
def _impatient() -> Iterator[None]:
    """SQLite has one writer at a time, and a large import is that writer for seconds."""
    if connection.vendor != "sqlite":
        yield
        return
    with connection.cursor() as cursor:
        (usual,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute(f"PRAGMA busy_timeout = {PATIENCE_MS}")
        try:
            yield
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual}")


def in_passing(write: Callable[[], object]) -> None:
    """Runs `write` outside any transaction, which it could otherwise spoil, and gives up if the database is busy."""

    def attempt() -> None:
        try:
            with _impatient():
                write()
        except DatabaseError as error:
            logger.debug("Left for a later request: %s", error)

    transaction.on_commit(attempt)
