"""Mail is optional. docs/operating.md explains the variables."""

from email.utils import parseaddr

from django.core.exceptions import ImproperlyConfigured

from config.settings import variables
from config.settings.environment import SITE_URL

_PORTS = {"starttls": 587, "tls": 465, "none": 25}

EMAIL_HOST = variables.text("RISKPANEL_MAIL_HOST")
MAIL_ENABLED = bool(EMAIL_HOST)
EMAIL_BACKEND = "apps.notices.smtp.EmailBackend" if MAIL_ENABLED else "django.core.mail.backends.dummy.EmailBackend"
EMAIL_TIMEOUT = 10

variables.needs(
    "RISKPANEL_MAIL_HOST", *(f"RISKPANEL_MAIL_{name}" for name in ("FROM", "SECURITY", "PORT", "USER", "PASSWORD"))
)
if MAIL_ENABLED:
    # An IPv6 address has several colons.
    if "/" in EMAIL_HOST or EMAIL_HOST.count(":") == 1:
        raise ImproperlyConfigured(
            "RISKPANEL_MAIL_HOST must be a name alone, like smtp.example.com. The port goes in RISKPANEL_MAIL_PORT."
        )
    _security = variables.choice("RISKPANEL_MAIL_SECURITY", "starttls", _PORTS)
    EMAIL_USE_TLS, EMAIL_USE_SSL = _security == "starttls", _security == "tls"
    EMAIL_PORT = variables.number("RISKPANEL_MAIL_PORT", _PORTS[_security], least=1, most=65535)
    DEFAULT_FROM_EMAIL = variables.text("RISKPANEL_MAIL_FROM")
    if "@" not in parseaddr(DEFAULT_FROM_EMAIL)[1]:
        raise ImproperlyConfigured("Mail needs a sender: set RISKPANEL_MAIL_FROM, like Riskpanel <fmea@example.com>.")
    if not SITE_URL:
        raise ImproperlyConfigured("Mail holds links to the site: set RISKPANEL_URL, like https://fmea.example.com.")
    EMAIL_HOST_USER = variables.text("RISKPANEL_MAIL_USER")
    EMAIL_HOST_PASSWORD = variables.secret("RISKPANEL_MAIL_PASSWORD")
    variables.needs("RISKPANEL_MAIL_USER", "RISKPANEL_MAIL_PASSWORD")
    variables.needs("RISKPANEL_MAIL_PASSWORD", "RISKPANEL_MAIL_USER")
