from collections.abc import Callable
from urllib.parse import urlsplit

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.db import connection
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render, resolve_url
from django.views import csrf
from django_htmx.http import trigger_client_event

from apps.core.models import Submission
from apps.core.submissions import once
from apps.core.submissions.drafts import Cause, keep_draft
from apps.core.submissions.marker import Marker, fingerprint, posted_marker

SIGN_IN_ROUTES = ("account_login", "openid_connect_login")


class SubmissionMiddleware:
    """Guards every form that has a marker. A POST without one passes straight through."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        marker = posted_marker(request)
        if not marker or request.path == resolve_url("account_logout"):
            return self.get_response(request)
        if marker.user_id != request.user.pk:
            return _ask_to_sign_in(request, marker)
        request.has_marker = True  # type: ignore[attr-defined]
        key = fingerprint(request)
        if first := once.claim(key):
            return _answer_repeat(request, marker, first)
        with connection.execute_wrapper(writes := once.WriteWatcher()):
            response = self.get_response(request)
        destination = response.get("Location", "")
        # `errors_as_messages` and `csrf_failure` say why a form was not saved.
        cause = getattr(request, "unsaved_because", None)
        if writes.committed:
            once.finish(key, destination)
        else:
            once.release(key)
        if cause and not _is_htmx(request) and urlsplit(destination).path == urlsplit(marker.page).path:
            keep_draft(request, Marker(marker.user_id, destination), cause)
        return response


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Signing in again changes the CSRF token, so a page that was open meanwhile sends an old one."""
    if request.user.is_authenticated and getattr(request.resolver_match, "url_name", "") in SIGN_IN_ROUTES:
        # Another tab has signed in already. The sign-in page checks the address, and sends the user on to it.
        return redirect_to_login(request.POST.get("next") or request.GET.get("next", ""))
    marker = posted_marker(request)
    if not (marker and getattr(request, "has_marker", False)) or _is_htmx(request):
        return csrf.csrf_failure(request, reason)
    request.unsaved_because = Cause.OUT_OF_DATE  # type: ignore[attr-defined]
    return HttpResponseRedirect(marker.page)


def _is_htmx(request: HttpRequest) -> bool:
    """The page of such a request stays open, with what was typed, so it needs no draft."""
    return "HX-Request" in request.headers


def _toast(status: int, text: str) -> HttpResponse:
    return trigger_client_event(HttpResponse(status=status), "toast", {"text": text})


def _ask_to_sign_in(request: HttpRequest, marker: Marker) -> HttpResponse:
    if _is_htmx(request) and request.user.is_authenticated:
        return _toast(403, "Another account has signed in since this page was opened, so that was not saved.")
    if _is_htmx(request):
        return HttpResponse(status=401)
    keep_draft(request, marker, Cause.SIGNED_OUT)
    if not request.user.is_authenticated:
        messages.info(request, "Your sign-in has expired. Sign in again, and you will be back at your form.")
        return redirect_to_login(marker.page)
    detail = (
        "This browser has signed in to another account since the form was opened, so nothing was saved. What was typed "
        "is kept for a day: sign in to the first account and open the form's page again."
    )
    return render(
        request, "core/refusal.html", {"title": "That form is another account's", "detail": detail}, status=403
    )


def _answer_repeat(request: HttpRequest, marker: Marker, first: Submission) -> HttpResponse:
    if not first.finished:
        text = "That was sent twice, and the first has not finished. Check whether it was saved before you repeat it."
    elif first.redirect_to or _is_htmx(request):
        text = "That was sent twice, and was done once."
    else:
        text = "That was sent twice, and was done once. If you missed the token or link that it showed, make another."
    if _is_htmx(request) and not first.redirect_to:
        return _toast(204, f"{text} Reload the page if you do not see it.")
    messages.info(request, text)
    return HttpResponseRedirect(first.redirect_to or marker.page)
