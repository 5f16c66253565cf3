"""Apart from `api`, since REST framework loads its parsers while its views are being imported."""

import json
from collections.abc import Mapping
from typing import IO, Any

from rest_framework import exceptions, parsers

from apps.core import limits
from apps.core.json_size import has_more_values

_TOO_MANY = (
    f"The request is past the limit of {limits.VALUES_PER_REQUEST:,} values. "
    f"It may hold up to {limits.RATINGS_PER_REQUEST:,} ratings, or {limits.LINES_PER_REQUEST:,} lines."
)


class JSONParser(parsers.JSONParser):
    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        """NaN and Infinity get as far as the serializer, which can say in which field they stand."""
        try:
            text = stream.read().decode((parser_context or {}).get("encoding", "utf-8"))
            if has_more_values(text, limits.VALUES_PER_REQUEST):
                raise exceptions.ParseError(_TOO_MANY)
            return json.loads(text)
        except (ValueError, LookupError) as error:
            raise exceptions.ParseError(f"This is not JSON: {error}") from None
        except RecursionError:
            raise exceptions.ParseError("The JSON is nested too deeply.") from None
