from typing import Any

from rest_framework import serializers

from apps.core import limits
from apps.core.api import IdField
from apps.worksheets.models import Cause, Column, Effect, Element, FailureMode, Function


class PartField(IdField):
    """Another part, by its id."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"required": False, "allow_null": True, **options})

    def get_attribute(self, part: Any) -> Any:
        return part.serializable_value(self.field_name)


class EffectsField(serializers.ListField):
    def get_attribute(self, mode: FailureMode) -> Any:
        return self.context["effects"][mode.pk]


def _text(help_text: str) -> serializers.CharField:
    options: dict[str, Any] = {"required": False, "allow_blank": True, "max_length": limits.FIELD_CHARACTERS}
    return serializers.CharField(help_text=help_text, **options)


class PartSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=limits.FIELD_CHARACTERS, allow_blank=True)
    position = serializers.IntegerField(
        required=False, min_value=1, max_value=2**31 - 1, help_text="Its place among its siblings."
    )
    version = serializers.IntegerField(read_only=True)


class ElementSerializer(PartSerializer):
    parent = PartField(help_text="Null at the top of the tree.")  # type: ignore[assignment]
    path = serializers.CharField(read_only=True, help_text="A line's `item`: `Pump > Seal`.")
    work_type = _text("In a process FMEA: `man`, `machine`, `material`, `environment`, `method` or `measurement`.")


class FunctionSerializer(PartSerializer):
    element = PartField()
    requirement = _text("The requirement or characteristic.")
    serves = PartField(help_text="A function of a higher element.")


class ModeSerializer(PartSerializer):
    function = PartField()
    effects = EffectsField(child=IdField(), required=False, max_length=limits.EFFECTS_PER_MODE)


class EffectSerializer(PartSerializer):
    felt_at = _text("Design: `higher_level` or `end_user`. Process: `own_plant`, `ship_to_plant` or `end_user`.")


class CauseSerializer(PartSerializer):
    function = PartField(help_text="The function of a lower element whose failure this is.")


class OwnColumnSerializer(PartSerializer):
    shown_blind = serializers.BooleanField(required=False, help_text="Whether experts see it in a blind round.")


class MergeSerializer(serializers.Serializer[Any]):
    into = IdField(help_text="The one that remains.")


def split_serializer(field: str) -> Any:
    fields = {
        "name": serializers.CharField(max_length=limits.FIELD_CHARACTERS, help_text="Of the new one."),
        field: serializers.ListField(child=IdField(), max_length=limits.LINES_PER_REQUEST, help_text="What it takes."),
    }
    return type(f"SplitBy{field.capitalize()}Serializer", (serializers.Serializer,), fields)


SERIALIZERS: dict[Any, Any] = {
    Element: ElementSerializer,
    Function: FunctionSerializer,
    FailureMode: ModeSerializer,
    Effect: EffectSerializer,
    Cause: CauseSerializer,
    Column: OwnColumnSerializer,
}
SPLIT_SERIALIZERS = {field: split_serializer(field) for field in ("functions", "modes", "lines")}
