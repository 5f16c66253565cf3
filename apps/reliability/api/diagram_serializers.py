from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.core import limits
from apps.reliability.edits import JOINTS
from apps.reliability.formats.diagram import MOST_TO_DOUBLE, VERSION

_FRACTION = {"type": "number", "minimum": 0, "maximum": 1}
_FAILURE = {"oneOf": [_FRACTION, {"type": "array", "items": _FRACTION, "minItems": 1, "maxItems": 5}]}
_UNIT = {
    "type": "object",
    "properties": {
        "failure": {**_FAILURE, "description": "A probability, the vertices a, b, c, or a, a′, b, c′, c."},
        "membership": _FRACTION,
        "upper_membership": _FRACTION,
        "line": {"type": "string", "description": "The ref of the worksheet line that the unit stands for."},
        "description": {"type": "string"},
    },
    "required": ["failure"],
    "additionalProperties": False,
}
_PARTS = {
    "type": "array",
    "items": {"oneOf": [{"type": "string"}, {"type": "object"}]},
    "minItems": 1,
    "description": "Each is a unit's name, or a block of this same shape.",
}
_BLOCK = {
    "type": "object",
    "description": "Has `series`, or `parallel`, or `k` and `of`.",
    "properties": {
        "name": {"type": "string"},
        "series": _PARTS,
        "parallel": _PARTS,
        "k": {"type": "integer", "minimum": 1},
        "of": _PARTS,
    },
    "additionalProperties": False,
}


@extend_schema_field(
    {
        "type": "object",
        "properties": {
            "version": {"type": "integer", "enum": [VERSION]},
            "units": {"type": "object", "additionalProperties": {"oneOf": [_UNIT, *_FAILURE["oneOf"]]}},
            "structure": {"oneOf": [_BLOCK, {"type": "string"}]},
        },
        "required": ["units", "structure"],
    }
)
class DocumentField(serializers.Field[Any, Any, Any, Any]):
    """Passes through: the service checks it, and names each unit or block at fault."""

    def to_internal_value(self, data: Any) -> Any:
        return data

    def to_representation(self, value: Any) -> Any:
        return value


@extend_schema_field(OpenApiTypes.BINARY)
class UploadField(serializers.FileField):
    pass


def _vertices(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(), min_length=5, max_length=5, help_text=help_text)


class SystemVerticesSerializer(serializers.Serializer[Any]):
    system_failure = _vertices("a, a′, b, c′, c.")
    system_reliability = _vertices("Rising, so 1 − c comes first.")


class SystemSerializer(SystemVerticesSerializer):
    membership = serializers.FloatField()
    upper_membership = serializers.FloatField()


class WhatIfSerializer(SystemSerializer):
    doubled = serializers.ListField(child=serializers.CharField())


class DoublingStepSerializer(SystemVerticesSerializer):
    unit = serializers.CharField()
    redundancy_gain = serializers.FloatField(help_text="U, once the units before it are doubled.")


class BestToDoubleSerializer(serializers.Serializer[Any]):
    steps = DoublingStepSerializer(many=True)


class DiagramSummarySerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    unit_count = serializers.IntegerField()
    failure = serializers.FloatField(allow_null=True, help_text="The system's likeliest failure, vertex b.")
    version = serializers.IntegerField()
    changed_at = serializers.DateTimeField()


class DiagramSerializer(DiagramSummarySerializer):
    document = DocumentField(allow_null=True)
    system = SystemSerializer(allow_null=True)
    unplaced = serializers.ListField(child=serializers.CharField(), help_text="Units that the structure leaves out.")


class DiagramEditSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=limits.NAME_CHARACTERS)
    document = DocumentField(allow_null=True, required=False, help_text="Null for an empty diagram.")


class RankedUnitSerializer(serializers.Serializer[Any]):
    unit = serializers.CharField()
    rank = serializers.IntegerField()
    influence = serializers.FloatField(help_text="V")
    redundancy_gain = serializers.FloatField(help_text="U")
    failure = _vertices("a, a′, b, c′, c.")
    membership = serializers.FloatField()
    upper_membership = serializers.FloatField()
    description = serializers.CharField(allow_blank=True)
    ref = serializers.CharField(allow_null=True)
    line = serializers.IntegerField(allow_null=True, help_text="The id of the line with that ref.")
    rpn_rank = serializers.IntegerField(allow_null=True, help_text="Null for an unrated line, and in a blind round.")
    fuzzy_rpn_rank = serializers.IntegerField(allow_null=True)
    stale = serializers.BooleanField(help_text="Whether the line's two ranks wait to be recomputed.")


class UnitQuery(serializers.Serializer[Any]):
    search = serializers.CharField(default="", allow_blank=True, max_length=limits.NAME_CHARACTERS)


class WhatIfQuery(serializers.Serializer[Any]):
    double = serializers.ListField(
        child=serializers.CharField(trim_whitespace=False), min_length=1, help_text="A unit's name. Repeat it for more."
    )


class BestQuery(serializers.Serializer[Any]):
    count = serializers.IntegerField(min_value=1, max_value=MOST_TO_DOUBLE, default=3)


class UnitTableSerializer(serializers.Serializer[Any]):
    file = UploadField()
    at = serializers.CharField(
        default="",
        allow_blank=True,
        help_text="The part to join new units to, as positions from 0: `2.0` is the first part of the third. "
        "Empty for the system.",
    )
    joint = serializers.ChoiceField(JOINTS, default="series", help_text="`of` adds to a k-of-n block.")


class TableReadSerializer(serializers.Serializer[Any]):
    added = serializers.IntegerField()
    updated = serializers.IntegerField()
    warnings = serializers.ListField(child=serializers.CharField())
