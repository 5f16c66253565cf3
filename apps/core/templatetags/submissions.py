"""Built in, so that its `csrf_token` takes the place of Django's in every template."""

import json
from typing import Any

from django import template
from django.template.defaulttags import CsrfTokenNode
from django.utils.html import format_html

from apps.core.submissions import drafts
from apps.core.submissions.drafts import Cause
from apps.core.submissions.marker import FIELD, new_marker, touched_in

register = template.Library()

# A refusal or a conflict has a message of its own.
EXPLANATIONS: dict[str, str] = {
    Cause.SIGNED_OUT: "You were signed out, so that was not saved.",
    Cause.OUT_OF_DATE: (
        "That was not saved, because the page was out of date. If this keeps happening, check that you use the site's "
        "proper address."
    ),
}


def _signed_in_request(context: template.Context) -> Any:
    request = getattr(context, "request", None)
    return request if getattr(getattr(request, "user", None), "is_authenticated", False) else None


@register.simple_tag(takes_context=True)
def csrf_token(context: template.Context) -> str:
    """Django's hidden field, and the form's marker."""
    token = CsrfTokenNode().render(context)
    if not (request := _signed_in_request(context)):
        return token
    touched = touched_in(request.POST)
    carried = format_html(' data-touched="{}"', json.dumps(touched)) if touched else ""
    return format_html('{}<input type="hidden" name="{}" value="{}"{}>', token, FIELD, new_marker(request), carried)


@register.simple_tag(takes_context=True)
def waiting_draft(context: template.Context) -> dict[str, Any] | None:
    """What core/_draft.html shows, if the user has a draft for this page."""
    request = _signed_in_request(context)
    if not (typed := request and drafts.take_draft(request)):
        return None
    explanation = EXPLANATIONS.get(typed.cause, "")
    if not (explanation or typed.texts or typed.file_names):
        return None
    for_script: dict[str, Any] = {
        "cause": typed.cause,
        "action": typed.action,
        "fields": typed.fields,
        "touched": typed.touched,
        "guards": drafts.GUARDS,
    }
    for_script["explained"] = bool(explanation or typed.file_names)
    return {"typed": typed, "explanation": explanation, "json": json.dumps(for_script)}
