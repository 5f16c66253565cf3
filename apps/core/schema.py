"""Adds to every operation what all routes share: refusals, ETags and a summary."""

import re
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
    "413": ("The request is too large.", _DETAIL),
    "415": ("The body is of the wrong type.", _DETAIL),
}


_STALE = {"412": ("Changed since you read it.", _DETAIL)}
_ETAG = {"description": "For If-Match or If-None-Match.", "schema": {"type": "string"}}


class AutoSchema(openapi.AutoSchema):
    def get_operation(self, *arguments: Any, **options: Any) -> dict[str, Any] | None:
        if not (operation := super().get_operation(*arguments, **options)):
            return None
        parameters = {parameter["name"]: parameter for parameter in operation.get("parameters", [])}
        responses, refusals = operation["responses"], _REFUSALS
        if self.method != "GET":
            refusals = refusals | _WRITE_REFUSALS | _STALE
        elif "revision" in parameters:
            refusals = refusals | _STALE
        for code, (description, schema) in refusals.items():
            responses.setdefault(
                code, {"description": description, "content": {"application/json": {"schema": schema}}}
            )
        if "200" in responses and parameters.keys() & {"If-Match", "If-None-Match"}:
            responses["200"].setdefault("headers", {}).setdefault("ETag", _ETAG)
        for name, least in (("limit", 1), ("offset", 0)):
            if name in parameters:
                parameters[name]["schema"].setdefault("minimum", least)
        if "summary" not in operation and "description" in operation:
            # The browser's list shows only summaries.
            operation["summary"] = re.split(r"\.(?:\s|$)", operation["description"], maxsplit=1)[0]
        return operation
