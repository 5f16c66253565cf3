"""Adds to every operation the refusals that all routes share."""

from typing import Any

from drf_spectacular import openapi
from drf_spectacular.utils import OpenApiParameter

IF_MATCH = OpenApiParameter(
    "If-Match", str, OpenApiParameter.HEADER, description="The ETag that you read. If it is stale, the answer is 412."
)

_BY_FIELD = {"type": "object", "additionalProperties": {"type": "array", "items": {"type": "string"}}}
_DETAIL = {"type": "object", "properties": {"detail": {"type": "string"}}, "required": ["detail"]}
_REFUSALS = {
    "400": ("Bad input, by field. Nothing was changed.", _BY_FIELD),
    "401": ("No valid token.", _DETAIL),
    "403": ("Your role or token does not allow this.", _DETAIL),
    "404": ("No such thing in a project of yours.", _DETAIL),
    "429": ("Too many requests.", _DETAIL),
}
_WRITE_REFUSALS = {
    "412": ("Changed since you read it.", _DETAIL),
    "413": ("The request is too large.", _DETAIL),
    "415": ("The body is of the wrong type.", _DETAIL),
}


class AutoSchema(openapi.AutoSchema):
    def get_operation(self, *arguments: Any, **options: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*arguments, **options)
        if operation:
            refusals = _REFUSALS if self.method == "GET" else _REFUSALS | _WRITE_REFUSALS
            for code, (description, schema) in refusals.items():
                operation["responses"].setdefault(
                    code, {"description": description, "content": {"application/json": {"schema": schema}}}
                )
        return operation
