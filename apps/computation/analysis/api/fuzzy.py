"""Fuzzy RPN's system, and the rules that fire for a line."""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.computation.analysis.api.base import AnalysisView, ComputedSerializer
from apps.computation.analysis.fuzzy import describe_system, line_inference, set_fuzzy_system
from apps.computation.engines.fuzzy_system import RISKS, TERMS, VERSION
from apps.computation.models import RankingSettings
from apps.computation.selectors import present
from apps.core.api import NumberField, expected_version, validated, versioned
from apps.core.schema import IF_MATCH
from apps.projects.api.base import ProjectView
from apps.worksheets.selectors import lines_of

_TERM = f"One of: {', '.join(TERMS)}."


class FuzzyRuleSerializer(serializers.Serializer[Any]):
    S = serializers.CharField(help_text=_TERM)
    O = serializers.CharField(help_text=_TERM)  # noqa: E741
    D = serializers.CharField(help_text=_TERM)
    risk = serializers.CharField(help_text=f"One of: {', '.join(RISKS)}.")


class FuzzySystemSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField(default=VERSION, help_text="Of this format.")
    memberships = serializers.DictField(
        child=serializers.DictField(child=serializers.ListField(child=NumberField())),
        help_text="By factor and term: where its trapezoid starts, reaches 1, leaves 1 and ends, from 1 to 10.",
    )
    rules = FuzzyRuleSerializer(many=True, help_text="One for each of the 125 combinations.")
    meanings = serializers.DictField(
        child=serializers.DictField(child=serializers.CharField()), read_only=True, help_text="By factor and term."
    )
    built_in = serializers.BooleanField(read_only=True)
    warnings = serializers.ListField(child=serializers.CharField(), read_only=True)
    largest_dip = serializers.FloatField(read_only=True, help_text="The most that a score falls as one rating rises.")


class FiredRuleSerializer(serializers.Serializer[Any]):
    terms = serializers.DictField(child=serializers.CharField(), help_text="By factor.")
    risk = serializers.CharField()
    value = serializers.FloatField()
    strength = serializers.FloatField()
    counts = serializers.BooleanField(help_text="Only the strongest rules of each risk reach the score.")


class InferenceSerializer(ComputedSerializer):
    score = serializers.FloatField(allow_null=True, help_text="Null for an unrated line.")
    rules = FiredRuleSerializer(many=True)


def _system(settings: RankingSettings) -> Response:
    return versioned(FuzzySystemSerializer(describe_system(settings)).data, settings.version)


@extend_schema(tags=["trust"])
class FuzzySystem(ProjectView):
    @extend_schema(summary="Read fuzzy RPN's membership functions and rules", responses=FuzzySystemSerializer)
    def get(self, request: Request) -> Response:
        return _system(self.member.project.ranking_settings)

    @extend_schema(
        summary="Replace fuzzy RPN's membership functions and rules",
        request=FuzzySystemSerializer,
        responses=FuzzySystemSerializer,
        parameters=[IF_MATCH],
    )
    def put(self, request: Request) -> Response:
        system = validated(FuzzySystemSerializer, request.data)
        return _system(set_fuzzy_system(actor=self.member, system=system, version=expected_version(request)))

    @extend_schema(summary="Go back to the built-in fuzzy system", responses={204: None}, parameters=[IF_MATCH])
    def delete(self, request: Request) -> Response:
        set_fuzzy_system(actor=self.member, system=None, version=expected_version(request))
        return Response(status=204)


@extend_schema(tags=["trust"])
class FiredRules(AnalysisView):
    @extend_schema(summary="The fuzzy RPN rules that fire for a line", responses=InferenceSerializer)
    def get(self, request: Request, line_id: int) -> Response:
        source = present(self.member)
        get_object_or_404(lines_of(self.member.project), pk=line_id)
        line = source.indices_of([line_id]).get(line_id)
        return self.answer(InferenceSerializer, source.freshness, line_inference(source, line))
