from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.actions.api.risk import RankedRiskSerializer, SightedView
from apps.actions.models import PriorityRule
from apps.actions.selectors.attention import NEEDS, attention, reasons_of
from apps.actions.selectors.rises import mark_lapsed
from apps.actions.selectors.rule import SCORED_METHODS, rule_of
from apps.actions.services.reasons import record_reason, withdraw_reason
from apps.actions.services.rule import update_rule
from apps.core import limits
from apps.core.api import IdField, NumberField, expected_version, validated, versioned
from apps.core.schema import IF_MATCH
from apps.projects.api.base import ProjectView
from apps.worksheets.selectors import lines_of


class AttentionQuery(serializers.Serializer[Any]):
    need = serializers.ChoiceField(list(NEEDS), required=False)


class HigherSeveritySerializer(serializers.Serializer[Any]):
    line = serializers.IntegerField()
    ref = serializers.CharField()
    severity = serializers.FloatField()


class AttentionLineSerializer(RankedRiskSerializer):
    id = serializers.IntegerField()
    ref = serializers.CharField()
    failure_mode = serializers.CharField()
    cause = serializers.CharField()
    needs = serializers.ListField(child=serializers.ChoiceField(list(NEEDS)))
    over = serializers.ListField(
        child=serializers.ChoiceField(["priority", "severity", "score"]),
        help_text="The rule's conditions that it meets.",
    )
    risen = serializers.BooleanField(help_text="It has a reason or a finished action, but is rated higher since.")
    unconfirmed_action = serializers.IntegerField(
        allow_null=True, help_text="The id of a finished action that will settle it once it is rated again."
    )
    severe = serializers.BooleanField()
    severity_disputed = serializers.BooleanField(help_text="It is severe by a rating, and not by its pooled S.")
    to_agree = serializers.ListField(child=serializers.CharField(), help_text="The factors that need an agreed value.")
    challenged = serializers.ListField(
        child=serializers.CharField(), help_text="Of those, the ones whose agreed value later ratings contradict."
    )
    higher_severity = HigherSeveritySerializer(
        allow_null=True, help_text="A line that gives the same failure mode and effect a higher severity."
    )


class AttentionStatusSerializer(serializers.Serializer[Any]):
    complete = serializers.BooleanField(help_text="There are lines, none is listed, and the result is current.")
    count = serializers.IntegerField()
    counts = serializers.DictField(
        child=serializers.IntegerField(),
        help_text="By need. A line may have several. `agreement`, `severity` and `panel` are left out at 0.",
    )
    revision = serializers.IntegerField(source="freshness.revision")
    stale = serializers.BooleanField(source="freshness.stale")
    obstacles = serializers.ListField(
        child=serializers.CharField(), help_text="Why the rule cannot be applied in full."
    )


class AttentionRuleSerializer(serializers.Serializer[Any]):
    priority = serializers.ChoiceField(PriorityRule.values, allow_blank=True, help_text="This class or a higher one.")
    severity = NumberField(allow_null=True)
    score = NumberField(allow_null=True)
    score_method = serializers.ChoiceField(list(SCORED_METHODS), allow_blank=True)
    blind_rerating = serializers.BooleanField(help_text="Whether the round that a finished action opens is blind.")
    version = serializers.IntegerField(read_only=True)


class NoActionReasonSerializer(serializers.Serializer[Any]):
    line = serializers.IntegerField(source="line_id", read_only=True)
    reason = serializers.CharField(max_length=limits.FIELD_CHARACTERS)
    accepted = serializers.DictField(
        child=serializers.FloatField(allow_null=True), read_only=True, help_text="The pooled ratings that it covers."
    )
    lapsed = serializers.BooleanField(
        read_only=True, help_text="A rating has risen since. Record it again to renew it."
    )
    recorded_by = serializers.CharField(source="recorded_by.username", read_only=True)
    recorded_at = serializers.DateTimeField(read_only=True)
    version = serializers.IntegerField(read_only=True)


class SharedReasonSerializer(serializers.Serializer[Any]):
    lines = serializers.ListField(child=IdField(), source="line_ids", min_length=1, max_length=limits.LINES_PER_REQUEST)
    reason = serializers.CharField(max_length=limits.FIELD_CHARACTERS)


class AttentionList(SightedView):
    @extend_schema(parameters=[AttentionQuery], responses=AttentionLineSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The lines that need attention, most pressing first. Ask `status/` whether the analysis is complete."""
        need = validated(AttentionQuery, request.query_params).get("need", "")
        found = attention(self.member.project)
        places: Any = found.listed(need)
        rows = found.rows(list(self.paginate_queryset(places) or []))
        return self.get_paginated_response(AttentionLineSerializer(rows, many=True).data)


class AttentionStatus(SightedView):
    @extend_schema(responses=AttentionStatusSerializer)
    def get(self, request: Request) -> Response:
        """Tell whether the analysis is complete. 403 for an expert in a blind round."""
        return Response(AttentionStatusSerializer(attention(self.member.project)).data)


class Rule(ProjectView):
    @extend_schema(responses=AttentionRuleSerializer)
    def get(self, request: Request) -> Response:
        """Read the attention rule. A line is over the rule if it meets any condition that is set."""
        rule = rule_of(self.member.project)
        return versioned(AttentionRuleSerializer(rule).data, rule.version)

    @extend_schema(request=AttentionRuleSerializer, parameters=[IF_MATCH], responses=AttentionRuleSerializer)
    def patch(self, request: Request) -> Response:
        """Change the attention rule."""
        values = validated(AttentionRuleSerializer, request.data, partial=True)
        update_rule(actor=self.member, version=expected_version(request), **values)
        return self.get(request)


class Reasons(SightedView):
    @extend_schema(responses=NoActionReasonSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The recorded reasons for taking no action, in worksheet order."""
        project = self.member.project
        page = mark_lapsed(project, self.paginate_queryset(reasons_of(project)) or [])
        return self.get_paginated_response(NoActionReasonSerializer(page, many=True).data)

    @extend_schema(request=SharedReasonSerializer, responses={204: None})
    def post(self, request: Request) -> Response:
        """Records one reason for up to 1,000 lines, all or none. It replaces any that they had."""
        record_reason(actor=self.member, **validated(SharedReasonSerializer, request.data))
        return Response(status=204)


class ReasonDetail(SightedView):
    @extend_schema(responses=NoActionReasonSerializer)
    def get(self, request: Request, line_id: int) -> Response:
        """Read a line's reason for no action. 403 for an expert in a blind round."""
        found = get_object_or_404(reasons_of(self.member.project), line__pk=line_id)
        mark_lapsed(self.member.project, [found])
        return versioned(NoActionReasonSerializer(found).data, found.version)

    @extend_schema(request=NoActionReasonSerializer, parameters=[IF_MATCH], responses=NoActionReasonSerializer)
    def put(self, request: Request, line_id: int) -> Response:
        """Record a line's reason for no action. 403 for an expert in a blind round."""
        get_object_or_404(lines_of(self.member.project), pk=line_id)
        reason = validated(NoActionReasonSerializer, request.data)["reason"]
        record_reason(actor=self.member, line_ids=[line_id], reason=reason, version=expected_version(request))
        return self.get(request, line_id)

    @extend_schema(parameters=[IF_MATCH], responses={204: None})
    def delete(self, request: Request, line_id: int) -> Response:
        """Withdraw a line's reason for no action. 403 for an expert in a blind round."""
        withdraw_reason(actor=self.member, line_id=line_id, version=expected_version(request))
        return Response(status=204)
