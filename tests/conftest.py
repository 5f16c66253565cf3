import os

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.cast", "tests.chromium", "tests.processes"]

settings.register_profile(
    "seeded", derandomize=True, max_examples=40, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

ON_SERVERS = bool(os.environ.get("DATABASE_URL", "").startswith("postgres") and os.environ.get("REDIS_URL"))


def pytest_collection_modifyitems(config, items):
    """Worker tests belong to the run on PostgreSQL and Redis. The SQLite run has the embedded worker's tests."""
    if not ON_SERVERS:
        left_out = [item for item in items if item.get_closest_marker("worker")]
        config.hook.pytest_deselected(items=left_out)
        items[:] = [item for item in items if item not in left_out]
        config.stash[LEFT_OUT] = len(left_out)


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
