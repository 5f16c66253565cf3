"""Reads environment variables. An empty one counts as unset, and one that cannot be read is refused by name."""

import os
from collections.abc import Iterable
from difflib import get_close_matches

from django.core.exceptions import ImproperlyConfigured

_PREFIX = "RISKPANEL_"
_YES, _NO = ("true", "yes", "y", "on", "ok"), ("false", "no", "n", "off")
_known: set[str] = set()
_warnings: list[str] = []


def secret(name: str) -> str:
    """Exactly as it was given."""
    _known.add(name)
    return os.environ.get(name, "")


def text(name: str, default: str = "") -> str:
    """A value like $OTHER stands for that variable, if there is one."""
    value = secret(name).strip()
    if value.startswith("$") and value[1:] in os.environ:
        value = secret(value[1:]).strip()
    return value or default


def items(name: str) -> list[str]:
    """Separated by commas."""
    return [item.strip() for item in text(name).split(",") if item.strip()]


def flag(name: str, default: bool) -> bool:
    value = text(name, str(default))
    if value.isdecimal():
        return int(value) != 0
    if value.lower() not in _YES + _NO:
        raise invalid(name, "true or false")
    return value.lower() in _YES


def number(name: str, default: int, *, least: int, most: int | None = None) -> int:
    wanted = f"a whole number from {least} " + ("up" if most is None else f"to {most}")
    try:
        value = int(text(name, str(default)))
    except ValueError:
        raise invalid(name, wanted) from None
    if value < least or (most is not None and value > most):
        raise invalid(name, wanted)
    return value


def choice(name: str, default: str, choices: Iterable[str]) -> str:
    """In upper or lower case."""
    spellings = {option.lower(): option for option in choices}
    if (value := text(name, default).lower()) not in spellings:
        raise invalid(name, f"one of {', '.join(spellings.values())}")
    return spellings[value]


def invalid(name: str, wanted: str) -> ImproperlyConfigured:
    """Quotes the value, so it is not for a variable that may hold a password."""
    return ImproperlyConfigured(f"{name} must be {wanted}: not {text(name)}")


def warn(message: str) -> None:
    """For a setting that does not do what it seems to, but need not stop the site."""
    _warnings.append(message)


def needs(required: str, *names: str) -> None:
    """Warns of those of `names` that are set while `required` is not."""
    given = [name for name in names if secret(name)]
    if given and not secret(required):
        warn(f"Without {required}, there is no use for {', '.join(given)}.")


def warnings() -> list[str]:
    """Call this once all settings are read: a variable with our prefix that none of them read is probably misspelt."""
    found = list(_warnings)
    endings = [name.removeprefix(_PREFIX) for name in _known if name.startswith(_PREFIX)]
    for name in sorted(name for name in os.environ if name.startswith(_PREFIX) and name not in _known):
        similar = get_close_matches(name.removeprefix(_PREFIX), endings, n=1, cutoff=0.75)
        meant = f" Did you mean {_PREFIX}{similar[0]}?" if similar else ""
        found.append(f"{name} is not a setting, and is ignored.{meant}")
    return found
