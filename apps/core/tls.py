import ssl

from django.conf import settings


def client_context() -> ssl.SSLContext:
    """Checks a server's certificate and name against the system's authorities and those of RISKPANEL_CA_FILE."""
    context = ssl.create_default_context()
    if settings.CA_FILE:
        context.load_verify_locations(settings.CA_FILE)
    return context
