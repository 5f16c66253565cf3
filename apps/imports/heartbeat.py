"""Saves a running import's progress and renews its lease, from a thread outside the import's transaction."""

import threading
from contextlib import suppress
from typing import ClassVar, Self

from django.db import DatabaseError, connection

from apps.imports.models import Import

BEAT_SECONDS = 1.0


class Superseded(Exception):
    """Another run has taken the import over, or it was discarded."""


class Heartbeat:
    """On SQLite the import holds the only write lock, so pages in this process read the progress from memory."""

    _beating: ClassVar[dict[int, "Heartbeat"]] = {}

    def __init__(self, job: Import) -> None:
        self.job = job
        self.latest = ("", 0.0)
        self.stopped = threading.Event()

    @classmethod
    def bring_up_to_date(cls, job: Import) -> Import:
        if job.is_pending and (heartbeat := cls._beating.get(job.pk)):
            job.stage, job.progress = heartbeat.latest
        return job

    @classmethod
    def interrupt(cls, job_id: int) -> None:
        """Stops a run in this process at its next step, which on SQLite frees the write lock for the caller."""
        if heartbeat := cls._beating.get(job_id):
            heartbeat.stopped.set()

    def note(self, stage: str, share: float) -> None:
        if self.stopped.is_set():
            raise Superseded
        self.latest = (stage, round(share, 2))

    def __enter__(self) -> Self:
        self._beating[self.job.pk] = self
        threading.Thread(target=self._beat, name="import-heartbeat", daemon=True).start()
        return self

    def __exit__(self, *error: object) -> None:
        self.stopped.set()
        self._beating.pop(self.job.pk, None)

    def _beat(self) -> None:
        while not self.stopped.wait(BEAT_SECONDS):
            stage, share = self.latest
            with suppress(DatabaseError):
                self.job.renew(stage=stage, progress=share)
        connection.close()
