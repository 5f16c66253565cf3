from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core import limits
from apps.core.api import NumberField, expected_version, validated, versioned
from apps.core.schema import IF_MATCH
from apps.projects import builtin_scales
from apps.projects.api.base import ProjectView
from apps.projects.models import Factor, Topic
from apps.projects.scales import Scale
from apps.projects.selectors import factors_of
from apps.projects.services import factors


class TopicQuery(serializers.Serializer[Any]):
    topic = serializers.ChoiceField(Topic.choices, default=Topic.FMEA.value)


class LevelSerializer(serializers.Serializer[Any]):
    value = NumberField(min_value=factors.LOWEST_VALUE, max_value=factors.HIGHEST_VALUE)
    label = serializers.CharField(max_length=limits.NAME_CHARACTERS)  # type: ignore[assignment]
    criteria = serializers.CharField(max_length=limits.FIELD_CHARACTERS, allow_blank=True, required=False)
    triangle = serializers.ListField(child=NumberField(), min_length=3, max_length=3, allow_null=True, required=False)


class FactorEditSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=limits.NAME_CHARACTERS)
    levels = serializers.ListField(child=LevelSerializer(), min_length=2, max_length=limits.LEVELS, required=False)


class FactorSerializer(FactorEditSerializer, TopicQuery):
    id = serializers.IntegerField(read_only=True)
    key = serializers.CharField(max_length=20)
    version = serializers.IntegerField(read_only=True)


class BuiltinScaleSerializer(serializers.Serializer[Any]):
    scale = serializers.ChoiceField(list(builtin_scales.TITLES))


def _with_scale(values: dict[str, Any]) -> dict[str, Any]:
    if "levels" in values:
        # In a PATCH the serializer asks for no field at all, but a level must be whole.
        values["scale"] = Scale.from_json(validated(FactorEditSerializer, {"name": "-", **values})["levels"])
        del values["levels"]
    return values


def _answer(factor: Factor, code: int = 200) -> Response:
    return versioned(FactorSerializer(factor).data, factor.version, code)


class Factors(ProjectView):
    @extend_schema(parameters=[TopicQuery], responses=FactorSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The factors in use, each with its scale."""
        topic = validated(TopicQuery, request.query_params)["topic"]
        return self.paged(factors_of(self.member.project, topic), FactorSerializer)

    @extend_schema(request=FactorSerializer, responses={201: FactorSerializer})
    def post(self, request: Request) -> Response:
        """Adds a factor. Until it is rated, every line counts as unrated."""
        values = _with_scale(validated(FactorSerializer, request.data))
        return _answer(factors.add_factor(actor=self.member, **values), 201)


class FactorDetail(ProjectView):
    @extend_schema(responses=FactorSerializer)
    def get(self, request: Request, factor_id: int) -> Response:
        """Read a factor."""
        return _answer(get_object_or_404(self.member.project.factors, pk=factor_id, archived_at=None))

    @extend_schema(request=FactorEditSerializer, parameters=[IF_MATCH], responses=FactorSerializer)
    def patch(self, request: Request, factor_id: int) -> Response:
        """Change a factor or its scale. Where the levels get other numbers, the ratings are converted."""
        values = _with_scale(validated(FactorEditSerializer, request.data, partial=True))
        version = expected_version(request)
        return _answer(factors.update_factor(actor=self.member, factor_id=factor_id, version=version, **values))

    @extend_schema(parameters=[IF_MATCH], responses={204: None})
    def delete(self, request: Request, factor_id: int) -> Response:
        """Remove a factor. Its ratings are kept. Adding a factor with the same key brings them back."""
        factors.remove_factor(actor=self.member, factor_id=factor_id, version=expected_version(request))
        return Response(status=204)


class BuiltinScale(ProjectView):
    @extend_schema(request=BuiltinScaleSerializer, parameters=[IF_MATCH], responses={204: None}, tags=["factors"])
    def put(self, request: Request) -> Response:
        """Replaces the levels of every FMEA factor with a built-in scale.

        Ratings are converted where the scale's ends move, so 5 of five becomes 10 of ten.
        If-Match takes the project's ETag.
        """
        values = validated(BuiltinScaleSerializer, request.data)
        factors.use_builtin_scale(actor=self.member, version=expected_version(request), **values)
        return Response(status=204)
