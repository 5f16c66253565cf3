from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import resolve_url
from django_htmx.http import HttpResponseClientRedirect

from apps.core.views import refusal


class RefusalMiddleware:
    """Turns what a page did not catch into a page that says why."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        signed_out = response.status_code == 302 and response["Location"].startswith(resolve_url(settings.LOGIN_URL))
        if signed_out and "HX-Request" in request.headers:
            # Otherwise the sign-in page would be swapped into a corner of the open one.
            if request.method != "GET":
                return HttpResponse(status=401)
            page = urlsplit(request.headers.get("HX-Current-URL", "/")).path
            return HttpResponseClientRedirect(redirect_to_login(page).url)
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, PermissionDenied):
            return refusal(request, 403, "Not available to you", str(error) or "Your role does not allow this.")
        if isinstance(error, ValidationError):
            return refusal(request, 400, "That cannot be done", " ".join(error.messages))
        return None
