"""The API's rate limit. It is kept in the database, so Redis is never in a request's way.

Each process counts in memory and reports after every hundredth of the limit. A caller can therefore overshoot by 1%
for each process, and one who stays under 1% of the limit causes no write at all.
"""

import threading
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING

from django.conf import settings
from django.db import connection
from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from apps.accounts.bookkeeping import in_passing

if TYPE_CHECKING:
    from rest_framework.views import APIView

_REPORT = """
    INSERT INTO accounts_usage AS known (caller, minute, requests) VALUES (%s, %s, %s)
    ON CONFLICT (caller) DO UPDATE SET
        requests = excluded.requests + CASE WHEN known.minute = excluded.minute THEN known.requests ELSE 0 END,
        minute = excluded.minute
    RETURNING requests
"""


@dataclass
class _Tally:
    minute: int
    reported_by_all: int = 0
    unreported: int = 0


class Meter:
    """One process's view of every caller's current minute."""

    def __init__(self) -> None:
        self._tallies: dict[str, _Tally] = {}
        self._lock = threading.Lock()

    def admit(self, caller: str, minute: int, limit: int) -> bool:
        with self._lock:
            tally = self._tallies.get(caller)
            if not tally or tally.minute != minute:
                tally = self._tallies[caller] = _Tally(minute)
            if tally.reported_by_all + tally.unreported >= limit:
                return False
            tally.unreported += 1
            due = tally.unreported % max(1, limit // 100) == 0
        if due:
            in_passing(lambda: self._report(caller, tally))
        return tally.reported_by_all <= limit

    def _report(self, caller: str, tally: _Tally) -> None:
        with self._lock:
            count, tally.unreported = tally.unreported, 0
        try:
            with connection.cursor() as cursor:
                cursor.execute(_REPORT, [caller, tally.minute, count])
                [(total,)] = cursor.fetchall()
            count = 0
            tally.reported_by_all = max(tally.reported_by_all, total)
        finally:
            with self._lock:
                tally.unreported += count


meter = Meter()


class RateLimit(BaseThrottle):
    """A user's tokens share one allowance and their browser has another, so a runaway script stops nobody's rating."""

    def allow_request(self, request: Request, view: "APIView") -> bool:
        limit = settings.API_REQUESTS_PER_MINUTE
        if not limit or not request.user.is_authenticated:
            return True
        minute, second = divmod(int(time.time()), 60)
        if not meter.admit(f"{'tokens' if request.auth else 'browser'}:{request.user.pk}", minute, limit):
            raise Throttled(60 - second, f"That is past the limit of {limit:,} requests a minute.")
        return True
