from typing import Any

from drf_spectacular.utils import extend_schema_serializer
from rest_framework import serializers
from rest_framework.response import Response

from apps.computation.analysis.stored import Rows
from apps.computation.selectors import Freshness
from apps.projects.api.base import ProjectView


class NamedLineSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    ref = serializers.CharField()
    failure_mode = serializers.CharField(allow_blank=True)
    cause = serializers.CharField(allow_blank=True)


class ComputedSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(help_text="The project's revision that this was computed from.")
    stale = serializers.BooleanField(help_text="True until the latest change is computed.")


@extend_schema_serializer(many=False)
class ComputedPageSerializer(ComputedSerializer):
    count = serializers.IntegerField()
    next = serializers.URLField(allow_null=True)
    previous = serializers.URLField(allow_null=True)


class AnalysisView(ProjectView):
    def answer(self, serializer: type[ComputedSerializer], freshness: Freshness, data: dict[str, Any]) -> Response:
        return Response(serializer({"revision": freshness.revision, "stale": freshness.stale, **data}).data)

    def page_of(self, rows: Rows) -> dict[str, Any]:
        page: Any = self.paginate_queryset(rows)  # type: ignore[arg-type]
        return dict(self.get_paginated_response(page).data)
