"""How the cost of an import grows: python benchmarks/importing.py [LINES ...]

It works in a scratch database, on PostgreSQL if DATABASE_URL is set.
"""

import os
import resource
import sys
import time
from pathlib import Path

import django

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from django.db import connection  # noqa: E402

from apps.accounts.models import User  # noqa: E402
from apps.exchange.services import import_file  # noqa: E402
from apps.projects.services.projects import create_project  # noqa: E402
from apps.projects.signals import project_changed  # noqa: E402


def worksheet(lines: int) -> bytes:
    rows = (
        f"{n + 1},Part {n // 50},Mode {n // 4},Effect {n // 4},Cause {n},{n % 10 + 1},{n % 7 + 1},{n % 9 + 1}"
        for n in range(lines)
    )
    return "\n".join(["Ref,Item,Failure mode,Effect,Cause,S,O,D", *rows]).encode()


def measure(lines: int) -> None:
    member = create_project(user=User.objects.create(username=f"facilitator-{time.time_ns()}"), name="Benchmark")
    data = worksheet(lines)
    for turn in ("first", "again"):
        clock, processor = time.perf_counter(), time.process_time()
        report = import_file(actor=member, data=data, name="benchmark.csv")
        clock, processor = time.perf_counter() - clock, time.process_time() - processor
        assert report.lines_added == (lines if turn == "first" else 0)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        print(f"{lines:>7,} lines, {turn}: {clock:.1f} s, processor {processor:.2f} s, peak {peak} MB", flush=True)


if __name__ == "__main__":
    # The ranking that follows an import is the worker's cost, and not the import's.
    project_changed.receivers.clear()
    name = connection.creation.create_test_db(verbosity=0, serialize=False)
    try:
        for size in sys.argv[1:] or (10_000, 100_000):
            measure(int(size))
    finally:
        connection.creation.destroy_test_db(name, verbosity=0)
