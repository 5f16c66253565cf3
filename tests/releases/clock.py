"""A clock that stands still, so that answers which mention the present are the same on any day."""

from contextlib import contextmanager
from datetime import datetime
from unittest.mock import patch


@contextmanager
def stopped_at(moment):
    """Yields a class whose `moment` can be moved. Models hold `timezone.now` itself, so what it calls is replaced."""

    class Clock(datetime):
        @classmethod
        def now(cls, tz=None):
            return cls.moment.astimezone(tz)

    Clock.moment = moment
    with patch("django.utils.timezone.datetime", Clock):
        yield Clock
