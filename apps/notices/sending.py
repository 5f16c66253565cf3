"""Sends due notices. One counts as sent only once the mail server has accepted it, so a crash may repeat it."""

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

GIVE_UP_AFTER, FORGET_AFTER = timedelta(days=3), timedelta(days=30)
# A task sends for this long and then queues another, so that it does not keep a thread from the rankings.
SECONDS_AT_A_TIME = 3


def _send(notice: Notice, connection: BaseEmailBackend) -> bool:
    """Returns False if the mail server seems to be down, so that the other notices should wait."""
    try:
        if message := compose(notice):
            connection.open()
            connection.send_messages([message])
    except Exception as error:
        said = f"{type(error).__name__}: {error}"[:1000]
        logger.warning("Could not send %s at attempt %s. %s", notice, notice.attempts, said)
        refusals = error.recipients.values() if isinstance(error, smtplib.SMTPRecipientsRefused) else None
        if refusals and all(code >= 500 for code, _ in refusals):
            notice.give_up(error=said)
        else:
            notice.fail(error=said)
        return bool(refusals) or not isinstance(error, OSError)
    notice.finish_anyway(state=State.SENT if message else State.MOOT, about={}, error="")
    return True


def send_due() -> bool:
    """True if it ran out of time with more to send."""
    due = Notice.due().select_related("project")
    connection, deadline = get_connection(), monotonic() + SECONDS_AT_A_TIME
    try:
        while notice := due.order_by("due_at", "id").first():
            with notice.attempt() as claimed:
                if claimed and not _send(notice, connection):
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
    if count := sum(notice.give_up() for notice in hopeless):
        logger.error("Gave up on %s notices that could not be sent in %s days.", count, GIVE_UP_AFTER.days)
    Notice.objects.filter(created_at__lt=now - FORGET_AFTER).delete()
