"""A running import's progress and signs of life. Its own connection is inside a transaction, which nobody else sees."""

import threading
from contextlib import suppress
from typing import ClassVar, Self

from django.db import DatabaseError, connection
from django.db.models import QuerySet
from django.utils import timezone

from apps.imports.models import Import

BEAT_SECONDS = 1.0


class Superseded(Exception):
    """Another run has taken the import over, or it was discarded."""


class Heartbeat:
    """Writes them from a thread. On SQLite that waits behind the import, so pages in this process ask it directly."""

    _beating: ClassVar[dict[int, "Heartbeat"]] = {}

    def __init__(self, job_id: int, row: QuerySet[Import]) -> None:
        self.job_id, self.row = job_id, row
        self.latest = ("", 0.0)
        self.stopped = threading.Event()

    @classmethod
    def is_beating(cls, job_id: int) -> bool:
        return job_id in cls._beating

    @classmethod
    def bring_up_to_date(cls, job: Import) -> Import:
        if job.is_pending and (heartbeat := cls._beating.get(job.pk)):
            job.stage, job.progress = heartbeat.latest
        return job

    @classmethod
    def interrupt(cls, job_id: int) -> None:
        """Ends a run in this process at its next step. On SQLite, nothing else can reach it while it writes."""
        if heartbeat := cls._beating.get(job_id):
            heartbeat.stopped.set()

    def note(self, stage: str, share: float) -> None:
        if self.stopped.is_set():
            raise Superseded
        self.latest = (stage, round(share, 2))

    def __enter__(self) -> Self:
        self._beating[self.job_id] = self
        threading.Thread(target=self._beat, name="import-heartbeat", daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        self.stopped.set()
        self._beating.pop(self.job_id, None)

    def _beat(self) -> None:
        while not self.stopped.wait(BEAT_SECONDS):
            stage, share = self.latest
            with suppress(DatabaseError):
                self.row.update(stage=stage, progress=share, seen_at=timezone.now())
        connection.close()
