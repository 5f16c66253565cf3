import pytest


@pytest.fixture
def mail(team, settings, mailoutbox):
    """Turns mail on, into Django's in-memory backend, and gives everyone an address."""
    settings.MAIL_ENABLED, settings.SITE_URL = True, "https://fmea.example.com"
    for name, user in team.users.items():
        user.email = f"{name}@example.com"
        user.save()
    return mailoutbox
