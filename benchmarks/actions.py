"""How the pages for actions and attention grow: python benchmarks/actions.py [LINES ...]

It works in a scratch database, on PostgreSQL if DATABASE_URL is set. One line in five has an action, and one in
fifty has been re-rated after one.
"""

import os
import random
import sys
import time
from pathlib import Path

import django

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from django.db import connection  # noqa: E402
from django.test import Client  # noqa: E402

from apps.accounts.models import User  # noqa: E402
from apps.actions.services.actions import add_action  # noqa: E402
from apps.actions.services.importing import ActionRow, import_actions  # noqa: E402
from apps.computation import jobs  # noqa: E402
from apps.projects.services.projects import create_project  # noqa: E402
from apps.projects.services.seats import add_seat  # noqa: E402
from apps.projects.signals import project_changed  # noqa: E402
from apps.ratings.services.ratings import Entry, import_ratings  # noqa: E402
from apps.worksheets.services import save_lines  # noqa: E402

PAGES = ["attention/", "actions/", "actions/preview/{line}/?target_o=2", "actions/summary/", "actions/risk/"]


def measure(count: int) -> None:
    dice, user = random.Random(count), User.objects.create(username=f"facilitator-{count}")
    actor = create_project(user=user, name="Benchmark")
    drafts = [{"failure_mode": f"Mode {n // 3}", "cause": f"Cause {n % 50}", "effect": "Stop"} for n in range(count)]
    lines, seat = save_lines(actor=actor, drafts=drafts).ids, add_seat(actor=actor, name="Team")

    def rate(some: list[int]) -> None:
        entries = [Entry(line, factor, dice.randint(1, 10)) for line in some for factor in "SOD"]
        import_ratings(actor=actor, seat=seat, entries=entries)
        jobs.store(actor.project_id, jobs.RANKING, jobs.KINDS[jobs.RANKING](actor.project_id))

    rate(lines)
    rows = [ActionRow(line, {"action": f"Fix {line}", "due": "2030-01-01"}, {"O": 2}) for line in lines[1::5]]
    start = time.process_time()
    import_actions(actor=actor, rows=rows)
    print(f"{count:,} lines: importing {len(rows):,} actions took {time.process_time() - start:.1f} s of CPU")
    add_action(actor=actor, line_id=lines[0], on_cause=True, description="Fix", status="done", evidence="Fixed")
    rate(lines[::50])

    client = Client(SERVER_NAME="localhost")
    client.force_login(user)
    for page in PAGES:
        times = []
        for _ in range(3):
            wall, cpu = time.perf_counter(), time.process_time()
            assert client.get(f"/projects/{actor.project_id}/{page.format(line=lines[0])}").status_code == 200
            times.append((time.perf_counter() - wall, time.process_time() - cpu))
        wall, cpu = min(times)
        print(f"  {page:40} {wall * 1000:6.0f} ms, of which {cpu * 1000:.0f} ms of this process's CPU", flush=True)


if __name__ == "__main__":
    project_changed.receivers.clear()
    name = connection.creation.create_test_db(verbosity=0)
    try:
        for size in map(int, sys.argv[1:] or ["10000", "100000"]):
            measure(size)
    finally:
        connection.creation.destroy_test_db(name, verbosity=0)
