"""Empties the outbox. A notice counts as sent only once the mail server has it, so a crash may repeat one."""

import logging
import smtplib
from contextlib import suppress
from datetime import timedelta
from time import monotonic

from django.core.mail import get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.utils import timezone

from apps.notices.emails import compose
from apps.notices.models import Notice, State

logger = logging.getLogger(__name__)

FIRST_WAIT, LONGEST_WAIT = timedelta(minutes=2), timedelta(hours=4)
GIVE_UP_AFTER, FORGET_AFTER = timedelta(days=3), timedelta(days=30)
# The same worker computes rankings, so it does not stay at this for long.
SECONDS_AT_A_TIME = 3


def _claim(notice: Notice) -> bool:
    """Books the next attempt before making this one: no other worker takes it, and a killed one loses nothing."""
    wait = min(FIRST_WAIT * 2 ** min(notice.attempts, 10), LONGEST_WAIT)
    unclaimed = Notice.objects.filter(pk=notice.pk, state=State.WAITING, attempts=notice.attempts)
    return bool(unclaimed.update(attempts=notice.attempts + 1, due_at=timezone.now() + wait))


def _end(notice: Notice, state: State, error: str = "") -> None:
    Notice.objects.filter(pk=notice.pk).update(state=state, about={}, error=error)


def _attempt(notice: Notice, connection: BaseEmailBackend) -> bool:
    """False if the server seems to be down, so that trying the others now would only waste time."""
    try:
        if message := compose(notice):
            connection.open()
            connection.send_messages([message])
    except Exception as error:
        said = f"{type(error).__name__}: {error}"[:1000]
        logger.warning("Could not send %s at attempt %s. %s", notice, notice.attempts + 1, said)
        refusals = error.recipients.values() if isinstance(error, smtplib.SMTPRecipientsRefused) else None
        if refusals and all(code >= 500 for code, _ in refusals):
            _end(notice, State.FAILED, said)
        else:
            Notice.objects.filter(pk=notice.pk).update(error=said)
        return bool(refusals) or not isinstance(error, OSError)
    _end(notice, State.SENT if message else State.MOOT)
    return True


def send_due() -> bool:
    """True if it ran out of time with more to send."""
    due = Notice.objects.filter(state=State.WAITING, due_at__lte=timezone.now()).select_related("project")
    connection, deadline = get_connection(), monotonic() + SECONDS_AT_A_TIME
    try:
        while notice := due.order_by("due_at", "id").first():
            if _claim(notice) and not _attempt(notice, connection):
                break
            if monotonic() > deadline:
                return due.exists()
    finally:
        with suppress(OSError):
            connection.close()
    return False


def clear_old() -> None:
    now = timezone.now()
    hopeless = Notice.objects.filter(state=State.WAITING, created_at__lt=now - GIVE_UP_AFTER)
    if count := hopeless.update(state=State.FAILED, about={}):
        logger.error("Gave up on %s notices that could not be sent in %s days.", count, GIVE_UP_AFTER.days)
    Notice.objects.filter(created_at__lt=now - FORGET_AFTER).delete()
