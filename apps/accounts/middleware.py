from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from apps.core import limits
from apps.core.views import refusal

# Room for the boundaries and other fields that travel with a file of exactly the limit.
MULTIPART_ROOM = 64 * 1024


class BodyLimitMiddleware:
    """Refuses a large request by its declared length. Django reads no further than that, but limits only forms."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        declared = request.headers.get("Content-Length", "")
        if not declared and "chunked" in request.headers.get("Transfer-Encoding", "").lower():
            # Django would take the body for empty. Both servers of `riskpanel serve` have measured it by now.
            return refusal(request, 411, "Length required", "Send the request with a Content-Length header.")
        length = int(declared[:20]) if declared.isdecimal() else 0
        room = MULTIPART_ROOM if request.content_type == "multipart/form-data" else 0
        if length <= limits.UPLOAD_BYTES + room:
            return self.get_response(request)
        message = f"The request is past the limit of {limits.UPLOAD_BYTES // 2**20} MB. Nothing was changed."
        return refusal(request, 413, "Too large", message)
