"""Risk at an action's targets, before and after actions, and over time."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.actions.selectors.comparisons import ALL_STATES, comparison_keys, comparisons, totals
from apps.actions.selectors.preview import MOST_LINES, preview
from apps.computation.engines.action_priority import CLASSES
from apps.core.api import IdField, NumberField, validated
from apps.projects.access import require_sight
from apps.projects.api.base import ProjectView


class RiskSerializer(serializers.Serializer[Any]):
    pooled = serializers.DictField(child=serializers.FloatField(allow_null=True), help_text="By factor.")
    score = serializers.FloatField(allow_null=True)
    rpn = serializers.IntegerField(allow_null=True)
    action_priority = serializers.ChoiceField(list(CLASSES), allow_null=True)


class RankedRiskSerializer(RiskSerializer):
    rank = serializers.IntegerField(allow_null=True)


class AboutLineSerializer(serializers.Serializer[Any]):
    line = serializers.IntegerField(source="line.id")
    ref = serializers.CharField(source="line.ref")
    failure_mode = serializers.CharField(source="line.failure_mode")


class PreviewQuery(serializers.Serializer[Any]):
    line = IdField(source="line_id")
    on_cause = serializers.BooleanField(default=False)
    target_o = NumberField(required=False)
    target_d = NumberField(required=False)


class PreviewLineSerializer(AboutLineSerializer):
    before = RankedRiskSerializer()
    after = RankedRiskSerializer()


class ActionPreviewSerializer(serializers.Serializer[Any]):
    method = serializers.CharField(source="method.name")
    alpha = serializers.FloatField()
    stale = serializers.BooleanField()
    ranked = serializers.IntegerField(help_text="How many lines, or causes, would have a rank.")
    line_count = serializers.IntegerField()
    lines = PreviewLineSerializer(many=True, help_text=f"The {MOST_LINES} riskiest of them.")


class BeforeAfterQuery(serializers.Serializer[Any]):
    line = IdField(required=False)
    action = IdField(required=False)


class BeforeAfterSerializer(AboutLineSerializer):
    action = serializers.IntegerField(source="action.id", allow_null=True)
    round = serializers.IntegerField(allow_null=True, help_text="The number of the round that rated it, or is to.")
    state = serializers.ChoiceField(list(ALL_STATES), help_text="`imported` values are not the panel's.")
    method = serializers.CharField(source="method.name", help_text="That of both scores.")
    before = RiskSerializer()
    after = RiskSerializer(allow_null=True)


class RiskTotalsSerializer(serializers.Serializer[Any]):
    lines = serializers.IntegerField(help_text="Those rated in full both before and after. The sums are over these.")
    waiting = serializers.IntegerField(help_text="Lines whose re-rating round is still open.")
    rpn_before = serializers.IntegerField()
    rpn_after = serializers.IntegerField()
    high_before = serializers.IntegerField(allow_null=True)
    high_after = serializers.IntegerField(allow_null=True)


class RiskPointSerializer(serializers.Serializer[Any]):
    at = serializers.DateTimeField()
    rated = serializers.IntegerField()
    unrated = serializers.IntegerField()
    high = serializers.IntegerField(allow_null=True, help_text="Lines of high Action Priority.")
    medium = serializers.IntegerField(allow_null=True)
    total_rpn = serializers.FloatField()
    highest_rpn = serializers.FloatField()


class SightedView(ProjectView):
    """403 for an expert in a blind round."""

    def initial(self, request: Request, *arguments: Any, **path: Any) -> None:
        super().initial(request, *arguments, **path)
        require_sight(self.member)


class Preview(SightedView):
    @extend_schema(parameters=[PreviewQuery], responses=ActionPreviewSerializer)
    def get(self, request: Request) -> Response:
        """Where a line, or all lines of its cause, would rank at a target O and D. Nothing is stored."""
        found = preview(self.member, **validated(PreviewQuery, request.query_params))
        return Response(ActionPreviewSerializer(found).data)


class BeforeAfter(SightedView):
    @extend_schema(parameters=[BeforeAfterQuery], responses=BeforeAfterSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Each line of each finished action, newest first; then the revised ratings that spreadsheets gave."""
        project = self.member.project
        keys = self.paginate_queryset(comparison_keys(project, **validated(BeforeAfterQuery, request.query_params)))
        return self.get_paginated_response(BeforeAfterSerializer(comparisons(project, keys or []), many=True).data)


class RiskTotals(SightedView):
    @extend_schema(responses=RiskTotalsSerializer)
    def get(self, request: Request) -> Response:
        """The re-rated lines together, before their first action and after their last."""
        return Response(RiskTotalsSerializer(totals(self.member.project)).data)


class RiskOverTime(SightedView):
    @extend_schema(responses=RiskPointSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Read the project's risk over time, oldest first. Each point holds until the next."""
        return self.paged(self.member.project.risk_points.all(), RiskPointSerializer)
