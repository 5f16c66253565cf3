"""Whether the database and the broker answer. The reply is quick even when one of them hangs."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait

from django.db import connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from config.celery import app

logger = logging.getLogger(__name__)

PATIENCE_SECONDS = 2


def _ask_database() -> None:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    finally:
        connection.close()


def _ask_broker() -> None:
    with app.connection_for_write() as broker:
        broker.ensure_connection(max_retries=0)  # Redis is sent a PING.


class Probe:
    """Callers share the question that is under way, so a hung server ties up one thread however often they ask."""

    def __init__(self, name: str, question: Callable[[], None]) -> None:
        self.name, self.question = name, question
        self.lock = threading.Lock()
        self.thread = ThreadPoolExecutor(max_workers=1, thread_name_prefix=f"health-{name}")
        self.answer: Future[bool] | None = None

    def ask(self) -> Future[bool]:
        with self.lock:
            if self.answer is None or self.answer.done():
                self.answer = self.thread.submit(self._answers)
            return self.answer

    def _answers(self) -> bool:
        try:
            self.question()
        except Exception as error:
            logger.warning("The %s does not answer: %s", self.name, error)
            return False
        return True


PROBES = [Probe("database", _ask_database), Probe("broker", _ask_broker)]


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """`?only=database` suits a load balancer, since a site without its broker still takes ratings."""
    probes = [probe for probe in PROBES if request.GET.get("only", probe.name) == probe.name]
    if not probes:
        return JsonResponse({"only": ["Must be database or broker."]}, status=400)
    answers = {probe.name: probe.ask() for probe in probes}
    wait(answers.values(), PATIENCE_SECONDS)
    found = {name: "ok" if answer.done() and answer.result() else "down" for name, answer in answers.items()}
    well = "down" not in found.values()
    return JsonResponse({"status": "ok" if well else "down", **found}, status=200 if well else 503)
