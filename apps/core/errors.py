"""Refusals. Services raise these, Django's `ValidationError` and `PermissionDenied`; pages and the API show them."""

from django.core.exceptions import ValidationError
from django.http import Http404

from apps.core import limits


class Conflict(Exception):
    """Somebody else changed the thing since the caller read it."""


class Missing(Http404):
    """A 404 whose message is meant for the caller."""


def invalid(field: str, message: str) -> ValidationError:
    return ValidationError({field: [message]})


def clean_text(field: str, text: str, *, limit: int = limits.FIELD_CHARACTERS, required: bool = False) -> str:
    """Trims a user's text, and refuses what cannot be stored."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").strip()
    if required and not text:
        raise invalid(field, "This field is required.")
    if len(text) > limit:
        raise invalid(field, f"{len(text):,} characters is past the limit of {limit:,}.")
    if "\x00" in text or not (text.isascii() or text.encode(errors="replace").decode() == text):
        raise invalid(field, "This holds a character that is not text.")
    return text
