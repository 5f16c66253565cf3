from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.actions.checks.findings import findings_for
from apps.actions.checks.registry import CHECKS
from apps.core.api import validated
from apps.projects.api.base import ProjectView


class ChecksQuery(serializers.Serializer[Any]):
    code = serializers.ChoiceField(list(CHECKS), required=False)


class FoundPartSerializer(serializers.Serializer[Any]):
    type = serializers.CharField(help_text="`function`, `mode` or `effect`.")
    id = serializers.IntegerField()


class FindingSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(source="check.code", help_text="The check's. Later releases may add more.")
    line = serializers.IntegerField(allow_null=True, help_text="For a part, its first line if it has one.")
    part = FoundPartSerializer(allow_null=True, help_text="Null where the finding is about the line itself.")
    message = serializers.CharField()
    remedy = serializers.CharField(source="check.remedy")
    blocking = serializers.BooleanField(help_text="Whether it keeps the analysis from being complete.")


@extend_schema_serializer(many=False)
class FindingsSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(
        allow_null=True, help_text="The project's revision that the result is of. Null where no result was read."
    )
    stale = serializers.BooleanField(help_text="True while findings about ratings may lack the latest change.")
    count = serializers.IntegerField()
    next = serializers.URLField(allow_null=True)
    previous = serializers.URLField(allow_null=True)
    results = FindingSerializer(many=True)


class Checks(ProjectView):
    @extend_schema(parameters=[ChecksQuery], responses=FindingsSerializer)
    def get(self, request: Request) -> Response:
        """What the checks have found, most pressing first. An expert in a blind round gets none about ratings."""
        code = validated(ChecksQuery, request.query_params).get("code", "")
        findings: Any = findings_for(self.member).only(code)
        page, state = self.get_paginated_response(self.paginate_queryset(findings)).data, findings.freshness
        about = {"revision": state and state.revision, "stale": bool(state and state.stale)}
        return Response(FindingsSerializer({**about, **page}).data)
