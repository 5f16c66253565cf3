"""The database, collected static files and the log."""

import logging
import os
from typing import Any

from config.settings import connections, variables
from config.settings.environment import CA_FILE, DATA_DIR, REDIS_URL

_url = variables.text("DATABASE_URL")
_database: dict[str, Any] = (
    connections.database(_url, CA_FILE)
    if _url
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "riskpanel.sqlite3"}
)
if REDIS_URL and not _url and "DATABASE_URL" in os.environ:
    variables.warn(f"DATABASE_URL is empty, so the data are kept in SQLite, in {DATA_DIR}.")
if _database["NAME"] == ":memory:":
    variables.warn("DATABASE_URL names no file, so nothing can be stored. Write it like sqlite:////srv/fmea.sqlite3.")
if "sqlite" in _database["ENGINE"]:
    # A transaction that starts as a reader fails at once when it meets another writer; IMMEDIATE waits its turn.
    _database["OPTIONS"] = {"transaction_mode": "IMMEDIATE", "timeout": 60, "init_command": "PRAGMA journal_mode=WAL"}
else:
    # Each thread keeps its connection. psycopg's pool would not do: after a restart of the server it pauses longer
    # for each dead connection that it meets, so requests time out although the database is back.
    _database["OPTIONS"] = {"connect_timeout": 5, **_database["OPTIONS"]}
    _database["CONN_MAX_AGE"] = 300
    _database["CONN_HEALTH_CHECKS"] = True

DATABASES = {"default": _database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.InMemoryStorage"},
    "staticfiles": {"BACKEND": "whitenoise.storage.CompressedStaticFilesStorage"},
}

_level = variables.choice("RISKPANEL_LOG_LEVEL", "WARNING", logging.getLevelNamesMapping())
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": _level},
    "loggers": {"django.request": {"level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}
