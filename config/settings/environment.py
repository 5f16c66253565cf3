"""The settings that several of the others build on."""

import ssl
from pathlib import Path
from urllib.parse import SplitResult, urlsplit

from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_dir

from config.settings import variables


def split_url(url: str, *schemes: str) -> SplitResult | None:
    """None unless it has one of those schemes, and a host and a port that can be read."""
    try:
        parts = urlsplit(url)
        _ = parts.port
    except ValueError:
        return None
    return parts if parts.scheme in schemes and "://" in url else None


def _data_dir() -> Path:
    named = variables.text("RISKPANEL_DATA_DIR") or user_data_dir("riskpanel", appauthor=False)
    try:
        folder = Path(named).expanduser().resolve()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or str(error).rstrip(".")
        raise ImproperlyConfigured(f"RISKPANEL_DATA_DIR: cannot make {named}: {reason}.") from None
    return folder


def _ca_file() -> str:
    if not (named := variables.text("RISKPANEL_CA_FILE")):
        return ""
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(named)
    except ssl.SSLError:
        raise variables.invalid("RISKPANEL_CA_FILE", "a PEM file, with a line -----BEGIN CERTIFICATE-----") from None
    except OSError as error:
        raise ImproperlyConfigured(f"RISKPANEL_CA_FILE: cannot read {named}: {error.strerror}.") from None
    return str(Path(named).absolute())


_package = Path(__file__).resolve().parent.parent
ASSETS_DIR = _package if (_package / "templates").is_dir() else _package.parent
DATA_DIR = _data_dir()
# The plant's own certificate authorities, for every connection that Riskpanel makes.
CA_FILE = _ca_file()
REDIS_URL = variables.text("REDIS_URL")
# The address that people use, for links in mail and in the console.
SITE_URL = variables.text("RISKPANEL_URL").rstrip("/")
