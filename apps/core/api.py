"""What every REST route shares: paging, errors and `If-Match`."""

import math
from typing import Any

from django.core.exceptions import PermissionDenied, RequestDataTooBig, ValidationError
from django.http import Http404
from rest_framework import exceptions, pagination, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import exception_handler

from apps.core import limits
from apps.core.errors import Conflict, Missing

MAX_ID = 2**63 - 1


class NumberField(serializers.FloatField):
    """A finite number."""

    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool) or not math.isfinite(number := super().to_internal_value(data)):
            self.fail("invalid")
        return number


class IdField(serializers.IntegerField):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=1, max_value=MAX_ID, **options)


class PageQuery(serializers.Serializer[Any]):
    limit = serializers.IntegerField(min_value=1, default=100)
    offset = serializers.IntegerField(min_value=0, max_value=2**31, default=0)


class Pagination(pagination.LimitOffsetPagination):
    default_limit = 100
    max_limit = limits.PAGE_SIZE
    limit_query_description = f"How many results: 100 by default, at most {limits.PAGE_SIZE:,}."

    def get_limit(self, request: Request) -> int:
        return int(min(validated(PageQuery, request.query_params)["limit"], limits.PAGE_SIZE))


def validated(serializer: type[serializers.BaseSerializer[Any]], data: Any, **options: Any) -> Any:
    """The checked form of a request's body or query; otherwise a 400."""
    instance = serializer(data=data, **options)
    instance.is_valid(raise_exception=True)
    return instance.validated_data


def expected_version(request: Request) -> int | None:
    """The version in `If-Match`, for the service to compare under its lock. None where the caller set no condition."""
    header = request.headers.get("If-Match", "*").strip()
    if header == "*":
        return None
    tag = header.removeprefix("W/").strip('"')
    return int(tag) if tag.isascii() and tag.isdigit() and len(tag) < 18 else -1


def refuse_condition(request: Request, instead: str) -> None:
    """For a write to many things, which have no one ETag. A condition that cannot hold must not pass unnoticed."""
    if expected_version(request) is not None:
        raise Conflict(f"This route has no ETag for If-Match. {instead}")


def versioned(data: Any, version: int, code: int = status.HTTP_200_OK) -> Response:
    return Response(data, status=code, headers={"ETag": f'"{version}"'})


def _by_field(detail: Any, path: str = "") -> dict[str, list[str]]:
    """Flattens nested errors, so that every 400 has one shape: {"2.value": ["…"]}."""
    if isinstance(detail, list) and all(isinstance(message, str) for message in detail):
        return {path or "non_field_errors": detail} if detail else {}
    if isinstance(detail, str):
        return {path or "non_field_errors": [detail]}
    problems: dict[str, list[str]] = {}
    for key, part in detail.items() if isinstance(detail, dict) else enumerate(detail):
        name = path if key in ("__all__", "non_field_errors") else f"{path}.{key}".lstrip(".")
        problems |= _by_field(part, name)
    return problems


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, ValidationError):
        detail: Any = error.message_dict if hasattr(error, "error_dict") else error.messages
        return Response(_by_field(detail), status=status.HTTP_400_BAD_REQUEST)
    if isinstance(error, exceptions.ValidationError | exceptions.ParseError):
        return Response(_by_field(error.detail), status=status.HTTP_400_BAD_REQUEST)
    if isinstance(error, Conflict):
        return Response({"detail": str(error)}, status=status.HTTP_412_PRECONDITION_FAILED)
    if isinstance(error, RequestDataTooBig):
        message = f"The request is past the limit of {limits.UPLOAD_BYTES // 2**20} MB."
        return Response({"detail": message}, status=status.HTTP_413_REQUEST_ENTITY_TOO_LARGE)
    if isinstance(error, Http404):
        error = exceptions.NotFound(str(error) if isinstance(error, Missing) else None)
    elif isinstance(error, PermissionDenied):
        error = exceptions.PermissionDenied(str(error) or None)
    return exception_handler(error, context)
