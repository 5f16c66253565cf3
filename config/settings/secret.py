import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured


def stored_key(path: Path) -> str:
    """The key in that file, made on first use. Of processes that start together one wins, and all read its key."""
    try:
        if not path.exists():
            _make_key(path)
        key = path.read_text().strip()
    except OSError as error:
        raise ImproperlyConfigured(f"RISKPANEL_DATA_DIR: cannot keep a key in {path}: {error.strerror}.") from None
    if not key:
        raise ImproperlyConfigured(f"RISKPANEL_DATA_DIR: {path} is empty. Delete it, and a new key is made.")
    return key


def _make_key(path: Path) -> None:
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}-")
    try:
        with os.fdopen(handle, "w") as file:
            file.write(secrets.token_urlsafe(50))
            file.flush()
            os.fsync(handle)
        # A link appears whole and with the draft's mode, 600. Unlike a rename, it replaces nothing.
        with suppress(FileExistsError):
            os.link(draft, path)
    finally:
        Path(draft).unlink()
