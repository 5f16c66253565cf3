"""The OpenAPI schema. It holds no data, so it needs no token."""

from functools import cache
from typing import Any

from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.views import SpectacularAPIView
from rest_framework.request import Request
from rest_framework.response import Response


@cache
def _schema() -> dict[str, Any]:
    """Made once, since that takes long enough for anonymous callers to keep a process busy with it."""
    return SchemaGenerator().get_schema(public=True)


class Schema(SpectacularAPIView):
    authentication_classes = []
    schema = None

    def get(self, request: Request, *arguments: Any, **options: Any) -> Response:
        return Response(_schema())
