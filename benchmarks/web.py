"""Pages and saves over HTTP, with the web processes and the worker of the team deployment."""

import json
import random
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.client import HTTPConnection
from statistics import median
from typing import Any

import numpy as np
from django.conf import settings
from django.test import Client

from apps.accounts.models import User
from apps.accounts.services import make_token
from apps.projects.services.members import add_member
from apps.projects.services.seats import update_seat
from benchmarks import seeds
from benchmarks.measuring import Figure, Ratio, Row, side_by_side
from benchmarks.projects import Seeded, project_of
from benchmarks.site import running, wait_until

RATERS, IDLERS, LOAD_SECONDS = 50, 10, 40
WEB_PROCESSES = 2


class Caller:
    """One open connection, signed in to the pages or holding a token."""

    def __init__(self, host: str, user: User, *, token: bool = False) -> None:
        self.connection, self.headers = HTTPConnection(host), {"Content-Type": "application/json"}
        if token:
            self.headers["Authorization"] = f"Bearer {make_token(user=user, name='Benchmark')[1]}"
        else:
            client = Client()
            client.force_login(user)
            self.headers["Cookie"] = client.cookies[settings.SESSION_COOKIE_NAME].OutputString([])

    def __call__(self, path: str, put: Any = None) -> bytes:
        self.connection.request("PUT" if put else "GET", path, put and json.dumps(put), self.headers)
        response = self.connection.getresponse()
        body = response.read()
        assert response.status == 200, (path, response.status, body[:300])
        return body


def _open_rate_screen(call: Caller, project: int) -> None:
    """The page, and the two requests that it makes before it shows a line."""
    call(f"/projects/{project}/rate/")
    ids = json.loads(call(f"/api/v1/projects/{project}/ratings/queue/"))["subjects"][:50]
    call(f"/api/v1/projects/{project}/ratings/cards/?" + "&".join(f"id={pk}" for pk in ids))


def _pages(host: str, large: Seeded, small: Seeded) -> Iterator[Row]:
    call = Caller(host, large.user)
    pages: dict[str, Callable[[int], Any]] = {
        "Ranking page": lambda project: call(f"/projects/{project}/ranking/"),
        "Ranking page at a new α": lambda project: call(f"/projects/{project}/ranking/?alpha={random.uniform(0.5, 1)}"),
        "Rate page, with its first lines": partial(_open_rate_screen, call),
        "Worksheet page": lambda project: call(f"/projects/{project}/worksheet/"),
        "A page of the ranking route": lambda project: call(f"/api/v1/projects/{project}/ranking/"),
    }
    for name, fetch in pages.items():
        times = side_by_side(partial(fetch, large.id), partial(fetch, small.id), 31)
        yield Ratio(name, "at 100 lines", *times, at_most=2)


def _saver(host: str, project: Seeded, user: User) -> Callable[[], Any]:
    call, lines = Caller(host, user, token=True), list(project.facilitator.project.lines.values_list("id", flat=True))

    def save() -> None:
        rating = {"line": random.choice(lines), "factor": random.choice("SOD"), "value": random.randint(1, 10)}
        call(f"/api/v1/projects/{project.id}/ratings/", [rating])

    return save


def _to_dashboard(host: str, project: Seeded) -> Figure:
    """From the start of a save until the dashboard, asked as an open page asks, has that revision."""
    save, call, delays = _saver(host, project, project.user), Caller(host, project.user), []
    ranking = f"/api/v1/projects/{project.id}/ranking/?limit=1"
    for _ in range(9):
        start = time.perf_counter()
        save()
        # An open page asks every 1.5 s, and every 0.5 s once it knows of a change.
        time.sleep(random.uniform(0, 1.5))
        wait_until(lambda: not json.loads(call(ranking))["stale"], 0.5)
        call(f"/projects/{project.id}/ranking/")
        delays.append(time.perf_counter() - start)
        project.wait_for_worker()
    return Figure(f"From a saved rating to the changed dashboard, {project.facilitator.project}", median(delays), "s")


def _every_second(request: Callable[[], Any], start: float) -> list[float]:
    """Each time counts from when the request was due, so a server that falls behind cannot hide it."""
    times = []
    for second in range(LOAD_SECONDS):
        time.sleep(max(0, start + second - time.perf_counter()))
        request()
        times.append(time.perf_counter() - start - second)
    # The first opens the connections.
    return times[2:]


def _under_load(host: str, project: Seeded) -> Ratio:
    users = [User.objects.create(username=f"expert-{number}") for number in range(RATERS)]
    for user in users:
        add_member(actor=project.facilitator, username=user.username, role="expert")
    requests = [_saver(host, project, user) for user in users]
    requests += [partial(Caller(host, user, token=True), "/api/v1/me/") for user in users[:IDLERS]]
    starts = [time.perf_counter() + 1 + random.random() for _ in requests]
    with ThreadPoolExecutor(len(requests)) as pool:
        times = list(pool.map(_every_second, requests, starts))
    saving, idle = (float(np.percentile(part, 95)) for part in (times[:RATERS], times[RATERS:]))
    work = f"Saving a rating, 95th percentile, {RATERS} experts each once a second"
    # Once requests queue up, both sides measure the queue, and their ratio says nothing.
    return Ratio(work, "`GET me/` under that load", saving, idle, at_most=3, void="overloaded" * (saving > 1))


def measure() -> Iterator[Row]:
    random.seed(0)
    large, small = project_of(seeds.LINES), project_of(100)
    with running("serve", "--port", "0", "--processes", str(WEB_PROCESSES)) as web, running("worker"):
        host = web.wait_for(r"Riskpanel is at http://(\S+)/\n")[1]
        for project in (large, small):
            seat = project.facilitator.project.seats.earliest("id")
            update_seat(actor=project.facilitator, seat_id=seat.pk, user_id=project.user.pk)
            project.wait_for_worker()
        yield from _pages(host, large, small)
        yield from (_to_dashboard(host, project) for project in (small, large))
        yield _under_load(host, large)
