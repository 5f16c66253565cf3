from pathlib import Path

import environ
from platformdirs import user_data_dir

env = environ.Env()

_package = Path(__file__).resolve().parent.parent
ASSETS_DIR = _package if (_package / "templates").is_dir() else _package.parent
DATA_DIR = Path(env.str("RISKPANEL_DATA_DIR", "") or user_data_dir("riskpanel", appauthor=False)).expanduser().resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)

REDIS_URL: str = env.str("REDIS_URL", "")
# The address that people use, for links in mail and in the console.
SITE_URL: str = env.str("RISKPANEL_URL", "").rstrip("/")
