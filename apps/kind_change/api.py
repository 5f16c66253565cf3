from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api import PageQuery, Pagination, expected_version, validated, versioned
from apps.core.schema import IF_MATCH
from apps.kind_change.plan import describe_changes, plan_conversion
from apps.kind_change.services import convert_project
from apps.projects.access import require_facilitator
from apps.projects.api.base import ProjectView
from apps.projects.api.projects import ProjectSerializer


class ConversionQuery(PageQuery):
    kind = serializers.CharField(max_length=20)


class ConversionSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(max_length=20)
    digest = serializers.IntegerField(required=False, help_text="The preview's. If that no longer holds: 412.")


class SeverityChangeSerializer(serializers.Serializer[Any]):
    line = serializers.IntegerField()
    ref = serializers.CharField()
    failure_mode = serializers.CharField()
    cause = serializers.CharField()
    before = serializers.FloatField(allow_null=True)
    after = serializers.FloatField(allow_null=True, help_text="Null where the mode has no effect, or an unrated one.")
    severe_before = serializers.BooleanField()
    severe_after = serializers.BooleanField()
    effect = serializers.CharField(allow_null=True, help_text="The effect that decides `after`.")
    source_line = serializers.IntegerField(allow_null=True, help_text="The line whose ratings that effect takes.")


@extend_schema_serializer(many=False)
class ConversionPreviewSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField()
    next = serializers.CharField(allow_null=True)
    previous = serializers.CharField(allow_null=True)
    digest = serializers.IntegerField()
    obstacles = serializers.ListField(child=serializers.CharField(), help_text="While there is one, a POST gets 400.")
    results = SeverityChangeSerializer(many=True)


@extend_schema(tags=["projects"])
class Conversion(ProjectView):
    pagination_class = None

    @extend_schema(parameters=[ConversionQuery], responses=ConversionPreviewSerializer)
    def get(self, request: Request) -> Response:
        """Each line whose severity would change if the project were converted to that kind. Nothing is saved."""
        require_facilitator(self.member)
        plan = plan_conversion(self.member, validated(ConversionQuery, request.query_params)["kind"])
        pages = Pagination()
        changes: Any = plan.changes
        rows: Any = describe_changes(self.member.project, pages.paginate_queryset(changes, request) or [])
        response = pages.get_paginated_response(SeverityChangeSerializer(rows, many=True).data)
        response.data |= {"digest": plan.digest, "obstacles": plan.obstacles}
        return response

    @extend_schema(request=ConversionSerializer, parameters=[IF_MATCH], responses=ProjectSerializer)
    def post(self, request: Request) -> Response:
        """Converts the project. Once severity is rated on effects, it cannot become classic again."""
        values, version = validated(ConversionSerializer, request.data), expected_version(request)
        convert_project(actor=self.member, kind=values["kind"], seen=values.get("digest"), version=version)
        return versioned(ProjectSerializer(self.member).data, self.member.project.version)
