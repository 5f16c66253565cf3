"""Lets one rendered form act once, however many processes receive it at the same time."""

from collections.abc import Callable
from time import monotonic, sleep
from typing import Any

from django.conf import settings
from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from apps.core.models import KEPT_FOR, Draft, Submission

WAIT_SECONDS = 30.0
POLL_SECONDS = 0.1


def claim(fingerprint: str) -> Submission | None:
    """None if the caller is the first, and must now call `finish` or `release`. Otherwise the first's submission.

    It waits for a first that is still running, and takes over from one that ends without changing anything.
    """
    deadline = monotonic() + WAIT_SECONDS
    while True:
        if first := Submission.objects.filter(pk=fingerprint).first():
            if first.finished or monotonic() >= deadline:
                return first
            sleep(POLL_SECONDS)
            continue
        try:
            with transaction.atomic():
                Submission.objects.create(fingerprint=fingerprint)
        except IntegrityError:
            continue
        return None


def finish(fingerprint: str, redirect_to: str) -> None:
    Submission.objects.filter(pk=fingerprint).update(finished=True, redirect_to=redirect_to)


def release(fingerprint: str) -> None:
    Submission.objects.filter(pk=fingerprint).delete()


def forget_old() -> None:
    for model in (Submission, Draft):
        model.objects.filter(received_at__lt=timezone.now() - KEPT_FOR).delete()


class WriteWatcher:
    """For `connection.execute_wrapper`: notes whether a request committed any write.

    The status cannot tell: a refused form and a page that shows a new token are both 200, and a redirect may follow
    either a change or a refusal.
    """

    def __init__(self) -> None:
        self.committed = False
        self._cache_table = str(settings.CACHES["default"]["LOCATION"])
        self._outer_blocks = len(connection.atomic_blocks)

    def __call__(self, execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
        result = execute(sql, *arguments)
        # The cache counts wrong passwords, which is no reason to refuse the next try.
        if sql.lstrip().startswith(("INSERT", "UPDATE", "DELETE")) and self._cache_table not in sql:
            if len(connection.atomic_blocks) == self._outer_blocks:
                self._note()
            else:
                transaction.on_commit(self._note)
        return result

    def _note(self) -> None:
        self.committed = True
