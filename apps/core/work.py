"""Background work that must not be lost: computations, imports, webhook deliveries and emails.

Each piece of work is a database row, and its `due_at` says when to try it next. A worker claims the row by moving
`due_at` forward before it starts. If the worker dies, or the task's message is lost, the row falls due again and the
app's periodic `catch_up` task finds it with `due()`.

    with row.attempt() as claimed:
        if claimed:
            ...  # Do the work, then call `row.finish()` or `row.fail()`.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, ClassVar, Self

from django.db import models
from django.utils import timezone

# By model, the ids of the rows that threads of this process are working on.
_running: defaultdict[type, set[int]] = defaultdict(set)


class Work(models.Model):
    """A subclass defines `pause`. If it sets MOST_ATTEMPTS, it also defines `give_up`."""

    MOST_ATTEMPTS: ClassVar[int | None] = None

    # None when there is nothing to do.
    due_at = models.DateTimeField(null=True)
    # Counted when an attempt starts, so that one which kills its worker counts too.
    attempts = models.PositiveIntegerField(default=0)

    class Meta:
        abstract = True

    def pause(self) -> timedelta:
        """How long to wait for the next attempt, after `self.attempts` have failed."""
        raise NotImplementedError

    def lease(self) -> timedelta:
        """How long an attempt may run before its worker is presumed dead."""
        return self.pause()

    def give_up(self, **fields: Any) -> bool:
        """Calls `finish` with the fields that mark the work as failed for good."""
        raise NotImplementedError

    @classmethod
    def due(cls) -> models.QuerySet[Self]:
        return cls._default_manager.filter(due_at__lte=timezone.now()).exclude(pk__in=list(_running[cls]))

    @contextmanager
    def attempt(self, **fields: Any) -> Iterator[bool]:
        """Claims the row and sets `fields`. Yields False if another worker got it first, or it is out of attempts."""
        running = _running[type(self)]
        # An attempt that outlasts its lease is not started again in the same process, which would double its memory.
        if self.pk in running or not self._claim(fields):
            yield False
            return
        running.add(self.pk)
        try:
            yield True
        finally:
            running.discard(self.pk)

    def _claim(self, fields: dict[str, Any]) -> bool:
        if self._out_of_attempts():
            self.give_up()
            return False
        # Every claim changes these two columns, so of the workers that read the same row only one can update it.
        unchanged = self._row().filter(attempts=self.attempts, due_at=self.due_at)
        self.attempts += 1
        for name, value in fields.items():
            setattr(self, name, value)
        return bool(unchanged.update(attempts=self.attempts, due_at=timezone.now() + self.lease(), **fields))

    def _out_of_attempts(self) -> bool:
        return self.MOST_ATTEMPTS is not None and self.attempts >= self.MOST_ATTEMPTS

    def _row(self) -> models.QuerySet[Self]:
        return type(self)._default_manager.filter(pk=self.pk)

    def held(self) -> models.QuerySet[Self]:
        """This row, unless it was finished, restarted or claimed by another worker since this copy was claimed.

        `renew`, `fail` and `finish` write through it, so a worker that was presumed dead changes nothing.
        """
        return self._row().filter(attempts=self.attempts, due_at__isnull=False)

    def renew(self, **fields: Any) -> bool:
        """Extends the lease."""
        return bool(self.held().update(due_at=timezone.now() + self.lease(), **fields))

    def fail(self, **fields: Any) -> None:
        """Schedules the next attempt, or gives up after the last."""
        if self._out_of_attempts():
            self.give_up(**fields)
        else:
            self.held().update(due_at=timezone.now() + self.pause(), **fields)

    def finish(self, *conditions: models.Q, **fields: Any) -> bool:
        return bool(self.held().filter(*conditions).update(due_at=None, **fields))

    def finish_anyway(self, **fields: Any) -> None:
        """Finishes even if the claim was lost. For work that cannot be undone, such as a message that was sent."""
        self._row().update(due_at=None, attempts=self.attempts, **fields)
