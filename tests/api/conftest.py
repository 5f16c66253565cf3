import os

import pytest

from apps.computation import jobs
from tests.api.site import fill


@pytest.fixture
def ids(team, monkeypatch):
    """Of a filled site, recomputed once. Only a long search recomputes after each write, which is slow."""
    with monkeypatch.context() as no_worker:
        no_worker.setattr(jobs, "enqueue", lambda *task: None)
        filled = fill(team)
    jobs.catch_up(everything=True)
    if "FUZZ_EXAMPLES" not in os.environ:
        monkeypatch.setattr(jobs, "enqueue", lambda *task: None)
    return filled
