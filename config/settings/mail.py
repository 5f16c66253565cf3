"""Mail is optional. docs/actions.md explains the variables."""

import os
from email.utils import parseaddr

from django.core.exceptions import ImproperlyConfigured

from config.settings.environment import SITE_URL, env

_PORTS = {"starttls": 587, "tls": 465, "none": 25}

EMAIL_HOST = env.str("RISKPANEL_MAIL_HOST", "").strip()
MAIL_ENABLED = bool(EMAIL_HOST)
EMAIL_BACKEND = f"django.core.mail.backends.{'smtp' if MAIL_ENABLED else 'dummy'}.EmailBackend"
EMAIL_TIMEOUT = 10

if MAIL_ENABLED:
    _security = env.str("RISKPANEL_MAIL_SECURITY", "").lower() or "starttls"
    if _security not in _PORTS:
        raise ImproperlyConfigured(f"RISKPANEL_MAIL_SECURITY must be starttls, tls or none: not {_security}")
    _port = env.str("RISKPANEL_MAIL_PORT", "") or str(_PORTS[_security])
    if not (_port.isdecimal() and 0 < int(_port) < 65536):
        raise ImproperlyConfigured(f"RISKPANEL_MAIL_PORT must be a number from 1 to 65535: not {_port}")
    DEFAULT_FROM_EMAIL = env.str("RISKPANEL_MAIL_FROM", "")
    if "@" not in parseaddr(DEFAULT_FROM_EMAIL)[1]:
        raise ImproperlyConfigured("Mail needs a sender: set RISKPANEL_MAIL_FROM, like Riskpanel <fmea@example.com>.")
    if not SITE_URL:
        raise ImproperlyConfigured("Mail holds links to the site: set RISKPANEL_URL, like https://fmea.example.com.")
    EMAIL_PORT, EMAIL_USE_TLS, EMAIL_USE_SSL = int(_port), _security == "starttls", _security == "tls"
    EMAIL_HOST_USER = env.str("RISKPANEL_MAIL_USER", "")
    # Not through `env`, which takes a value that starts with $ for the name of another variable.
    EMAIL_HOST_PASSWORD = os.environ.get("RISKPANEL_MAIL_PASSWORD", "")
