import pytest

from tests.releases.asking import Site
from tests.releases.sites import forget_cached_results


@pytest.fixture
def site(release, commits):
    """`release` is the module's own fixture, which has loaded that release's data."""
    yield Site(release.facts["tokens"])
    forget_cached_results()
