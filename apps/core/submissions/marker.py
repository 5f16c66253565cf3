"""The hidden field that `{% csrf_token %}` adds to each form of a signed-in user.

Its value is `NONCE:SIGNED`. The nonce tells one rendering of a page from the next. The signed part names the user and
the page, so both are still known when the form arrives after the session has ended.
"""

import hashlib
import json
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.core import signing
from django.http import HttpRequest
from django.utils.crypto import salted_hmac

FIELD = "_form"
CSRF_FIELD = "csrfmiddlewaretoken"
# The names of the fields that the person changed, from static/js/forms/touched.js.
TOUCHED_FIELD = "_form_touched"
_SALT = "riskpanel.form"


@dataclass(frozen=True)
class Marker:
    user_id: int
    page: str


def new_marker(request: Any) -> str:
    """All the forms of one response share it."""
    if not hasattr(request, "form_marker"):
        signed = signing.Signer(salt=_SALT).sign_object([request.user.pk, request.get_full_path()], compress=True)
        request.form_marker = f"{secrets.token_hex(12)}:{signed}"
    return request.form_marker


def posted_marker(request: HttpRequest) -> Marker | None:
    """None unless the request is a page's form with a genuine marker."""
    if request.method != "POST" or request.path.startswith("/api/"):
        return None
    try:
        return Marker(*signing.Signer(salt=_SALT).unsign_object(request.POST.get(FIELD, "").partition(":")[2]))
    except signing.BadSignature:
        return None


def touched_in(data: Mapping[str, Any]) -> list[str] | None:
    """None if the form does not say. Then any field may have been changed."""
    return data[TOUCHED_FIELD].split() if TOUCHED_FIELD in data else None


def fingerprint(request: HttpRequest) -> str:
    """Equal for two posts of one rendered form with the same values and files. Keyed, as a value may be a password."""
    fields = sorted((name, values) for name, values in request.POST.lists() if name not in (CSRF_FIELD, TOUCHED_FIELD))
    files = []
    for name in sorted(request.FILES):
        for upload in request.FILES.getlist(name):
            digest = hashlib.sha256()
            for chunk in upload.chunks():
                digest.update(chunk)
            upload.seek(0)
            files.append((name, upload.name, digest.hexdigest()))
    return salted_hmac(_SALT, json.dumps([request.get_full_path(), fields, files]), algorithm="sha256").hexdigest()
