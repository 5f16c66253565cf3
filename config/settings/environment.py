from pathlib import Path

import environ
from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_dir

env = environ.Env()

_package = Path(__file__).resolve().parent.parent
ASSETS_DIR = _package if (_package / "templates").is_dir() else _package.parent
DATA_DIR = Path(env.str("RISKPANEL_DATA_DIR", "") or user_data_dir("riskpanel", appauthor=False)).expanduser().resolve()
try:
    DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
except OSError as error:
    raise ImproperlyConfigured(f"RISKPANEL_DATA_DIR: cannot make {DATA_DIR}: {error.strerror}.") from None

REDIS_URL: str = env.str("REDIS_URL", "")
if REDIS_URL and not REDIS_URL.startswith(("redis://", "rediss://")):
    raise ImproperlyConfigured("REDIS_URL must be like redis://HOST:6379/0, or unset for a worker inside `serve`.")
# The address that people use, for links in mail and in the console.
SITE_URL: str = env.str("RISKPANEL_URL", "").rstrip("/")
