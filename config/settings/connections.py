"""Turns DATABASE_URL and REDIS_URL into what Django and Celery take. No message quotes them: they hold passwords."""

import os
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

import environ
import kombu
from django.core.exceptions import ImproperlyConfigured
from redis import SSLConnection

from config.settings.environment import split_url

_ENCODING = "In a password, write signs such as / ? # ; [ as %2F %3F %23 %3B %5B."
_CHECKS = ("required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE")


def database(url: str, ca_file: str) -> dict[str, Any]:
    malformed = ImproperlyConfigured(
        f"DATABASE_URL must be like postgres://USER:PASSWORD@HOST/NAME, or unset for SQLite. {_ENCODING}"
    )
    if not url.startswith(("postgres://", "postgresql://", "sqlite://")):
        raise malformed
    try:
        found: dict[str, Any] = environ.Env.db_url_config(url)
    except ValueError:
        raise malformed from None
    options = found.setdefault("OPTIONS", {})
    if not (found.get("NAME") or "service" in options):
        raise malformed
    # Only where a check is asked for. Given an authority in its default mode, PostgreSQL's client would answer a
    # certificate that fails the check by going on without encryption.
    checked = str(options.get("sslmode") or os.environ.get("PGSSLMODE", "")).startswith("verify-")
    if ca_file and checked and not os.environ.get("PGSSLROOTCERT"):
        options.setdefault("sslrootcert", ca_file)
    return found


def broker_url(urls: str, ca_file: str) -> str:
    """Celery takes several addresses, separated by semicolons, and tries each in turn."""
    return ";".join(_redis_url(url, ca_file) for url in urls.split(";"))


def _redis_url(url: str, ca_file: str) -> str:
    parts = split_url(url, "redis", "rediss")
    if not parts or parts.fragment or not (parts.path.strip("/") or "0").isdecimal():
        raise ImproperlyConfigured(
            f"REDIS_URL must be like redis://HOST:6379/0, or unset for a worker inside `serve`. {_ENCODING}"
        )
    options = dict(parse_qsl(parts.query))
    # Celery would take any other word to mean that no certificate is checked.
    if options.get("ssl_cert_reqs", "required") not in _CHECKS:
        raise ImproperlyConfigured("In REDIS_URL, ssl_cert_reqs must be required or none.")
    if parts.scheme == "rediss":
        # These go in the address, since any ssl_ option there makes Celery disregard its own TLS settings.
        options.setdefault("ssl_cert_reqs", "required")
        options.setdefault("ssl_check_hostname", str(not options["ssl_cert_reqs"].lower().endswith("none")))
        if ca_file:
            options.setdefault("ssl_ca_certs", ca_file)
        url = f"{url.partition('?')[0]}?{urlencode(options, quote_via=quote)}"
    try:
        # Each reads its options, and does not connect.
        tls_options: Any = kombu.Connection(url).ssl or {}
        SSLConnection(**tls_options)
    except TypeError:
        raise ImproperlyConfigured("REDIS_URL has an option after its ? that Celery does not know.") from None
    return url
