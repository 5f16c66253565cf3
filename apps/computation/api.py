from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from apps.computation.engines.method import OPERATORS
from apps.computation.engines.registry import METHODS
from apps.computation.services import MOST_TOP_K, update_ranking_settings
from apps.core.api import NumberField, expected_version, validated, versioned
from apps.core.schema import IF_MATCH
from apps.projects.api.base import ProjectView


class MethodSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    title = serializers.CharField()
    explanation = serializers.CharField()
    has_alpha = serializers.BooleanField()


class RankingSettingsSerializer(serializers.Serializer[Any]):
    method = serializers.ChoiceField(list(METHODS))
    alpha = NumberField(min_value=0, max_value=1)
    operator = serializers.ChoiceField(OPERATORS)
    top_k = serializers.IntegerField(min_value=1, max_value=MOST_TOP_K)
    version = serializers.IntegerField(read_only=True)


class Methods(GenericAPIView[Any]):
    @extend_schema(responses=MethodSerializer(many=True), tags=["ranking"])
    def get(self, request: Request) -> Response:
        """The ranking methods."""
        methods: Any = list(METHODS.values())
        page = self.paginate_queryset(methods)
        return self.get_paginated_response(MethodSerializer(page, many=True).data)


@extend_schema(tags=["ranking"])
class RankingSettingsDetail(ProjectView):
    @extend_schema(responses=RankingSettingsSerializer)
    def get(self, request: Request) -> Response:
        """How the project is ranked unless a reader asks for something else."""
        settings = self.member.project.ranking_settings
        return versioned(RankingSettingsSerializer(settings).data, settings.version)

    @extend_schema(request=RankingSettingsSerializer, parameters=[IF_MATCH], responses=RankingSettingsSerializer)
    def patch(self, request: Request) -> Response:
        """Change how the project is ranked."""
        values = validated(RankingSettingsSerializer, request.data, partial=True)
        update_ranking_settings(actor=self.member, version=expected_version(request), **values)
        return self.get(request)
