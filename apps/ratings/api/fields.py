"""What the rating routes share."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request

from apps.core import limits
from apps.core.api import IdField, validated
from apps.core.errors import invalid
from apps.projects.api.factors import TopicQuery
from apps.ratings.subjects import MAIN_TYPES, effect_subject


@extend_schema_field({"oneOf": [{"type": "number"}, {"type": "string"}]})
class ValueField(serializers.CharField):
    """A number or a level's label. The service holds it against the scale."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("help_text", "A number on the factor's scale, or a level's label.")
        super().__init__(**options)

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, bool) or not isinstance(data, int | float | str):
            raise serializers.ValidationError("Give a number, or a level's label.")
        return data[: limits.FIELD_CHARACTERS] if isinstance(data, str) else data


class SubjectFields(serializers.Serializer[Any]):
    line = IdField(required=False, help_text="The line's id. Required unless there is an `effect` or a `subsystem`.")
    effect = IdField(required=False, help_text="The effect's id, for severity where that is rated on the effect.")
    subsystem = IdField(required=False, help_text="The subsystem's id, where the topic is `allocation`.")


def topic_of(request: Request) -> str:
    return str(validated(TopicQuery, request.query_params)["topic"])


def take_subject(values: dict[str, Any], topic: str, place: str = "") -> int:
    """Removes `SubjectFields` from checked values, and gives the subject id that the topic calls for."""
    given: Mapping[str, Any] = {name: values.pop(name, None) for name in ("line", "effect", "subsystem")}
    noun = MAIN_TYPES[topic].noun
    if given["effect"] and given[noun]:
        raise invalid(place + "effect", _("Give either `effect` or `%(noun)s`, not both.") % {"noun": noun})
    if not (given["effect"] or given[noun]):
        raise invalid(place + noun, _("This field is required."))
    return int(given[noun] or effect_subject(given["effect"]))
