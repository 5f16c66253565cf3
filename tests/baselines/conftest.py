import pytest

from apps.baselines.services import freeze
from apps.computation import jobs
from apps.ratings.services.ratings import Entry, set_ratings
from tests.baselines.bottling import bottling  # noqa: F401


@pytest.fixture(autouse=True)
def only_the_ranking_job(monkeypatch):
    """Baselines read no job, and the slow analyses would otherwise run after every write."""
    monkeypatch.setattr(jobs, "KINDS", {jobs.RANKING: jobs.KINDS[jobs.RANKING]})


@pytest.fixture
def lines(team):
    """Four lines, of which three experts have rated three, in a round that is still open."""
    ids = team.add_lines(4)
    team.join("third-expert")
    team.rate("expert", {ids[0]: (9, 3, 4), ids[1]: (5, 5, 5), ids[2]: (2, 8, 8)})
    team.rate("second-expert", {ids[0]: (10, 2, 4), ids[1]: (7, 7, 5), ids[2]: (2, 7, 3)})
    entries = [Entry(ids[0], "S", 8, 7, 10, "Seen once"), Entry(ids[3], "O", None)]
    set_ratings(actor=team.member("third-expert"), entries=entries)
    return ids


@pytest.fixture
def baseline(team, lines):
    team.close_rounds()
    return freeze(actor=team.facilitator, name="Design review", note="Before tooling")
