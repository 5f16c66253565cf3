"""A release's database, migrated where it stands, with the results that the release had stored."""

import pytest

from tests.releases import asking, sites
from tests.releases.release import RELEASES

pytestmark = pytest.mark.analyses

COMPUTED = ("ranking/", "confidence/", "sensitivity/", "comparison/", "disputes/", "agreement/", "attention/", "risk/")


@pytest.fixture(scope="module", params=RELEASES, ids=str)
def release(request, django_db_setup, django_db_blocker):
    with sites.loaded(request.param, sites.upgrade_in_place, django_db_blocker) as release:
        yield release


def facilitators_reads(release, *parts):
    found = release.questions(*parts)
    return [question for question in found if question.startswith("facilitator GET ") and "/exports/" not in question]


def test_nothing_fails_before_a_worker_has_run_and_then_the_answers_are_the_same(release, site):
    pages = [f"facilitator GET /projects/1/{page}" for page in ("lines/1/", "ranking/", "attention/", "confidence/")]
    assert dict.fromkeys(pages, 200) == {page: site.ask(page)["status"] for page in pages}
    assert [found for found in facilitators_reads(release, *COMPUTED) if site.ask(found)["status"] == 500] == []
    asking.catch_up()
    release.check({found: site.ask(found) for found in facilitators_reads(release, "/api/")}, "upgraded")


def test_results_that_are_computed_again_are_the_same(release, site):
    """So a correction to a stored result needs a migration that has it computed again."""
    asking.recompute()
    release.check({found: site.ask(found) for found in facilitators_reads(release, *COMPUTED)}, "recomputed")
