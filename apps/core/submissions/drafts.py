"""Keeps what was typed into a form that could not be saved. static/js/forms/drafts.js puts it back."""

import json
import re
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from django.http import HttpRequest
from django.utils import timezone

from apps.core.models import KEPT_FOR, Draft
from apps.core.submissions.marker import CSRF_FIELD, FIELD, TOUCHED_FIELD, Marker, fingerprint, touched_in

MOST_PER_USER = 20
# Fields with such names are never stored or shown again.
SECRET_NAME = re.compile(r"password|secret|token|^code$")
# Hidden fields that say which state of a thing the form was filled in against.
GUARDS = ("version", "seen", "run", "replaces")


class Cause(StrEnum):
    SIGNED_OUT = "signed-out"
    OUT_OF_DATE = "out-of-date"
    REFUSED = "refused"
    CONFLICT = "conflict"


@dataclass(frozen=True)
class Typed:
    cause: str
    # Where the form was posted.
    action: str
    fields: dict[str, list[str]]
    file_names: list[str]
    had_secret: bool
    touched: list[str] | None = None

    @property
    def texts(self) -> list[tuple[str, str]]:
        """Labels and values, for copying by hand when the form is no longer there."""
        return [
            (re.sub(r"[-_]", " ", name).capitalize(), ", ".join(values))
            for name, values in self.fields.items()
            if name not in GUARDS and any(values)
        ]


def typed_in(request: HttpRequest, cause: Cause) -> Typed:
    sent = {name: values for name, values in request.POST.lists() if name not in (FIELD, CSRF_FIELD, TOUCHED_FIELD)}
    fields = {name: values for name, values in sent.items() if not SECRET_NAME.search(name)}
    file_names = [upload.name or "" for name in request.FILES for upload in request.FILES.getlist(name)]
    had_secret = len(fields) < len(sent)
    return Typed(cause, request.get_full_path(), fields, file_names, had_secret, touched_in(request.POST))


def keep_draft(request: HttpRequest, marker: Marker, cause: Cause) -> None:
    now, own = timezone.now(), Draft.objects.filter(user_id=marker.user_id)
    content = json.dumps(asdict(typed_in(request, cause)))
    values = {"user_id": marker.user_id, "page": marker.page, "content": content, "received_at": now}
    Draft.objects.update_or_create(fingerprint=fingerprint(request), defaults=values)
    own.filter(pk__in=list(own.order_by("-received_at").values_list("pk", flat=True)[MOST_PER_USER:])).delete()


def take_draft(request: Any) -> Typed | None:
    """The user's newest draft for this page, which is then forgotten. A page that refreshes itself takes none."""
    if request.method != "GET" or "HX-Request" in request.headers or "X-Requested-With" in request.headers:
        return None
    waiting = Draft.objects.filter(
        user_id=request.user.pk, page=request.get_full_path(), received_at__gt=timezone.now() - KEPT_FOR
    )
    if not (draft := waiting.order_by("-received_at").first()):
        return None
    draft.delete()
    return Typed(**json.loads(draft.content))
