import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from apps.computation import jobs

pytest_plugins = ["tests.cast", "tests.chromium", "tests.processes"]

settings.register_profile(
    "seeded", derandomize=True, max_examples=40, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

ON_SERVERS = bool(os.environ.get("DATABASE_URL", "").startswith("postgres") and os.environ.get("REDIS_URL"))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Worker tests belong to the run on PostgreSQL and Redis. The SQLite run has the embedded worker's tests."""
    if not ON_SERVERS:
        left_out = [item for item in items if item.get_closest_marker("worker")]
        config.hook.pytest_deselected(items=left_out)
        items[:] = [item for item in items if item not in left_out]
        config.stash[LEFT_OUT] = len(left_out)


def pytest_collection_finish():
    # Otherwise each full collection of garbage walks through every imported module again.
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)


@pytest.fixture(autouse=True)
def analyses_on_request(request, monkeypatch):
    """The slow analyses follow every ranking. Most tests never read them, so their message is dropped unless marked."""
    if not any(map(request.node.get_closest_marker, ("analyses", "worker"))):
        send = jobs._send
        monkeypatch.setattr(jobs, "_send", lambda project_id, kind: kind == jobs.RANKING and send(project_id, kind))


LEFT_OUT = pytest.StashKey[int]()


def pytest_terminal_summary(terminalreporter, config):
    if count := config.stash.get(LEFT_OUT, 0):
        terminalreporter.write_line(f"{count} worker tests left out: set DATABASE_URL and REDIS_URL to run them.")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and os.environ.get("CI") and any(map(item.get_closest_marker, ("browser", "worker"))):
        report.outcome = "failed"
        report.longrepr = f"A browser or worker test may not be skipped in CI: {report.longrepr}"
    return report
