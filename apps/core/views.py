from django.http import HttpRequest, HttpResponse, HttpResponseServerError, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from apps.core.errors import Missing
from apps.core.submissions.drafts import Cause, typed_in


def refusal(request: HttpRequest, status: int, title: str, detail: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": detail}, status=status)
    member = getattr(request, "member", None)
    context = {"title": title, "detail": detail, "member": member, "project": member and member.project}
    if getattr(request, "has_marker", False):
        # The thing was removed, say, or the project archived, while the form was being filled in.
        context["texts"] = typed_in(request, Cause.REFUSED).texts
    return render(request, "core/refusal.html", context, status=status)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, Missing):
        return refusal(request, 404, "Not found", str(exception))
    return refusal(request, 404, "Not found", "There is nothing here, or it belongs to a project that you are not in.")


def server_error(request: HttpRequest) -> HttpResponse:
    """Reads nothing from the request's user, since the database may be what failed."""
    detail = "Something went wrong on the server. The cause is in its log."
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": detail}, status=500)
    return HttpResponseServerError(render_to_string("core/refusal.html", {"title": "Server error", "detail": detail}))
