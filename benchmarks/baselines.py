"""Times baselines and the history on a made-up project, in a scratch SQLite database.

    python -m benchmarks.baselines LINES

Seconds are processor time, which other work on the machine disturbs least.
"""

import os
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import django

SEATS = 12


@contextmanager
def timed(name: str) -> Iterator[None]:
    start = time.process_time()
    yield
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{name:<44}{time.process_time() - start:8.3f} s   peak so far {peak:5.0f} MB", flush=True)


def fill(lines: int) -> Any:
    """Every seat rates every cell, with one event for each seat and line. Returns the facilitator."""
    from django.db import connection

    from apps.accounts.models import User
    from apps.computation import jobs
    from apps.history.ordering import start_of
    from apps.projects.services.members import add_member
    from apps.projects.services.projects import create_project
    from apps.worksheets.services import save_lines

    jobs.request = lambda *arguments: None
    actor = create_project(user=User.objects.create(username="facilitator"), name="Benchmark")
    for name in ("manager", *(f"expert-{number}" for number in range(SEATS))):
        add_member(actor=actor, username=User.objects.create(username=name).username, role=name.split("-")[0])
    drafts = [
        {"item": f"Part {n // 50}", "failure_mode": f"Mode {n // 3}", "cause": f"Cause {n}", "effect": f"Effect {n}"}
        for n in range(lines)
    ]
    save_lines(actor=actor, drafts=drafts)
    with connection.cursor() as cursor:
        cursor.execute(
            """INSERT INTO ratings_rating (round_id, seat_id, factor_id, subject_id, value, comment, counts, rated_at)
            SELECT 1, s.id, f.id, l.id, 1 + l.id * l.id / (f.id * 7) % 8 + abs(random()) % 3, '', 1, datetime()
            FROM projects_factor f CROSS JOIN worksheets_line l CROSS JOIN projects_seat s"""
        )
        cursor.execute(
            f"""INSERT INTO history_event
            (project_id, actor_id, at, kind, target_id, label, line_id, after, reason, topic, seat_id, veiled_order)
            SELECT 1, s.user_id, datetime(), 'rating.set', l.id, 'Line ' || l.ref, l.id, '{{"S": 5, "O": 5, "D": 5}}',
            '', 'fmea', s.id, {start_of(actor.project.created_at.date())} + l.id * 16384 + abs(random()) % 16384
            FROM worksheets_line l CROSS JOIN projects_seat s"""
        )
    return actor


def measure(actor: Any) -> None:
    from apps.baselines.capture import capture
    from apps.baselines.comparison import compare
    from apps.baselines.services import freeze
    from apps.baselines.source import frozen
    from apps.baselines.trail.selectors import events_for
    from apps.baselines.trail.wording import Narrator

    for name in ("facilitator", "manager", "expert-0"):
        member = actor.project.members.get(user__username=name)
        for filters in ({}, {"about": "baselines"}, {"about": "ratings"}, {"user": "manager"}, {"line": 5}):
            with timed(f"History, {name}, {filters}"):
                list(map(Narrator(member).tell, events_for(member, **filters)[:50]))
    with timed("Capture, without analyses"):
        present = capture(actor.project_id, analyses=False)
    with timed("Freeze"):
        baseline = freeze(actor=actor, name="Benchmark")
    print(f"Stored size {len(baseline.document.data) / 2**20:.1f} MB")
    for name in ("Open a baseline", "Open it again"):
        with timed(name):
            source = frozen(actor, baseline.pk)
            source.texts(source.ranking().order[:100])
    with timed("Compare"):
        compare(source.content, present).changed()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(RISKPANEL_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="config.settings")
        for variable in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(variable, None)
        django.setup()
        from django.core.management import call_command

        call_command("migrate", verbosity=0)
        measure(fill(int(sys.argv[1])))
