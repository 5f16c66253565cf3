import os

import pytest

from tests.api.site import fill


@pytest.fixture
def ids(team, monkeypatch):
    """Of a filled site. From then on recomputation, which would take most of the time, waits for a long search."""
    filled = fill(team)
    if "FUZZ_EXAMPLES" not in os.environ:
        monkeypatch.setattr("apps.computation.jobs.nudge", lambda *task: None)
    return filled
