import pytest

from apps.computation import jobs


@pytest.fixture
def mail(team, settings, mailoutbox):
    """Turns mail on, into Django's in-memory backend, and gives everyone an address."""
    settings.MAIL_ENABLED, settings.SITE_URL = True, "https://fmea.example.com"
    for name, user in team.users.items():
        user.email = f"{name}@example.com"
        user.save()
    return mailoutbox


@pytest.fixture(autouse=True)
def only_the_ranking(request, monkeypatch):
    """The slow analyses would follow every change, and only a browser looks at them."""
    if "browse" not in request.fixturenames:
        for kind in jobs.KINDS.keys() - {jobs.RANKING}:
            monkeypatch.delitem(jobs.KINDS, kind)
