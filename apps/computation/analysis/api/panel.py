"""Panel confidence, disputes and agreement."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.computation.analysis.api.base import (
    AnalysisView,
    ComputedPageSerializer,
    ComputedSerializer,
    NamedLineSerializer,
)
from apps.computation.analysis.confidence import about_confidence, confidence_rows
from apps.computation.analysis.disputes import open_disputes, open_round_on_disputes
from apps.computation.analysis.stored import analysis
from apps.core.api import IdField, PageQuery, validated
from apps.projects.api.base import ProjectView


class LineConfidenceSerializer(NamedLineSerializer):
    rank = serializers.IntegerField()
    in_top = serializers.BooleanField()
    severe = serializers.BooleanField()
    severity_disputed = serializers.BooleanField(help_text="Severe by one rating, though not by the pooled value.")
    action_priority = serializers.CharField(allow_null=True)
    chance = serializers.FloatField(allow_null=True, help_text="The share of draws in which it is in the top k.")
    rank_low = serializers.IntegerField(allow_null=True, help_text="The 5th percentile of its rank over the draws.")
    rank_high = serializers.IntegerField(allow_null=True, help_text="The 95th percentile.")
    best_rank = serializers.IntegerField(allow_null=True, help_text="Over α from 0 to 1; null for a method without α.")
    worst_rank = serializers.IntegerField(allow_null=True)
    consistent_rank = serializers.IntegerField(allow_null=True, help_text="By median rank over α = 0.5 to 0.9.")
    decisive_experts = serializers.IntegerField(
        help_text="How many experts, left out alone, move it into or out of the top."
    )
    decisive_names = serializers.ListField(child=serializers.CharField(), help_text="Those that you may know.")
    one_rater = serializers.ListField(
        child=serializers.CharField(),
        allow_null=True,
        help_text="The keys of the factors whose value is one expert's rating. Null until that is worked out.",
    )


class ConfidenceSerializer(ComputedPageSerializer):
    method = serializers.CharField()
    alpha = serializers.FloatField()
    top_k = serializers.IntegerField()
    experts = serializers.IntegerField()
    draws = serializers.IntegerField()
    top_lines = serializers.IntegerField(allow_null=True, help_text="Lines with rank k or better.")
    firm = serializers.IntegerField(allow_null=True, help_text="Of those, the ones with a chance of 0.9 or more.")
    contenders = serializers.IntegerField(allow_null=True, help_text="Other lines with a chance of 0.1 or more.")
    hanging = serializers.IntegerField(allow_null=True, help_text="Lines that hang on one expert.")
    unavailable = serializers.CharField(allow_null=True, help_text="Why lines have no chance and no interval.")
    caution = serializers.CharField(allow_null=True, help_text="Why the intervals may be too narrow.")
    one_rater_lines = serializers.IntegerField(allow_null=True, help_text="Lines in which a factor has one rater.")
    one_rater_top_lines = serializers.IntegerField(allow_null=True, help_text="Of those, the ones in the top k.")
    results = LineConfidenceSerializer(many=True)


class ConfidenceQuery(PageQuery):
    hanging = serializers.BooleanField(default=False, help_text="Only the lines that hang on one expert.")
    one_rater = serializers.BooleanField(default=False, help_text="Only the lines in which a factor has one rater.")
    line = IdField(required=False, help_text="Only this line.")


class OpinionSerializer(serializers.Serializer[Any]):
    value = serializers.FloatField()
    low = serializers.FloatField(allow_null=True)
    high = serializers.FloatField(allow_null=True)
    comment = serializers.CharField(allow_blank=True)
    expert = serializers.CharField(allow_null=True, help_text="Null where you may not know.")


class NamedEffectSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()


class DisputeSerializer(serializers.Serializer[Any]):
    line = NamedLineSerializer()
    effect = NamedEffectSerializer(
        allow_null=True, help_text="For a dispute on an effect; `line` is then its best ranked line."
    )
    factor = serializers.CharField(source="factor.key")
    lowest = serializers.FloatField()
    highest = serializers.FloatField()
    spread = serializers.FloatField()
    pooled = serializers.FloatField()
    rank = serializers.IntegerField(allow_null=True)
    could_change_top = serializers.BooleanField(allow_null=True, help_text="Null where it is not known.")
    round_open = serializers.BooleanField()
    ratings = OpinionSerializer(many=True)


class DisputesSerializer(ComputedPageSerializer):
    top_k = serializers.IntegerField()
    results = DisputeSerializer(many=True)


class DisputesRoundSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    number = serializers.IntegerField(read_only=True)
    lines = serializers.ListField(child=serializers.IntegerField(), source="main_ids", read_only=True)
    effects = serializers.ListField(child=serializers.IntegerField(), source="effect_ids", read_only=True)
    at_the_top = serializers.BooleanField(default=False, write_only=True, help_text="Only where the top could change.")
    blind = serializers.BooleanField(default=True)
    reason = serializers.CharField(default="", allow_blank=True)


class RoundAgreementSerializer(serializers.Serializer[Any]):
    round = serializers.IntegerField(help_text="Its number.")
    lines = serializers.IntegerField(help_text="How many lines were rated in it.")
    effects = serializers.IntegerField(default=0, help_text="How many effects were.")
    alpha = serializers.DictField(
        child=serializers.FloatField(allow_null=True),
        help_text="Krippendorff's ordinal alpha of the whole worksheet after it, by factor; null where undefined.",
    )
    disputed = serializers.IntegerField(help_text="Cells whose ratings stood far apart after it, agreed or not.")
    spread_before = serializers.FloatField(allow_null=True, help_text="The mean spread of the cells rated in it.")
    spread_after = serializers.FloatField(allow_null=True)


class AgreementSerializer(ComputedSerializer):
    rounds = RoundAgreementSerializer(many=True)


@extend_schema(tags=["trust"])
class Confidence(AnalysisView):
    @extend_schema(
        summary="How each line's rank varies within this panel, and over α",
        parameters=[ConfidenceQuery],
        responses=ConfidenceSerializer,
    )
    def get(self, request: Request) -> Response:
        found, query = analysis(self.member, "lines"), validated(ConfidenceQuery, request.query_params)
        rows = confidence_rows(found, hanging=query["hanging"], one_rater=query["one_rater"], line_id=query.get("line"))
        return self.answer(ConfidenceSerializer, found.freshness, about_confidence(found) | self.page_of(rows))


@extend_schema(tags=["trust"])
class Disputes(AnalysisView):
    @extend_schema(
        summary="List the disputed cells, those that could change the top first",
        parameters=[PageQuery],
        responses=DisputesSerializer,
    )
    def get(self, request: Request) -> Response:
        found = analysis(self.member, "disputes")
        return self.answer(DisputesSerializer, found.freshness, found.summary | self.page_of(open_disputes(found).rows))


@extend_schema(tags=["trust"])
class DisputesRound(ProjectView):
    @extend_schema(
        summary="Open another round on the disputed lines and effects alone",
        request=DisputesRoundSerializer,
        responses={201: DisputesRoundSerializer},
    )
    def post(self, request: Request) -> Response:
        opened = open_round_on_disputes(actor=self.member, **validated(DisputesRoundSerializer, request.data))
        return Response(DisputesRoundSerializer(opened).data, status=201)


@extend_schema(tags=["trust"])
class Agreement(AnalysisView):
    @extend_schema(summary="How agreement moved from round to round", responses=AgreementSerializer)
    def get(self, request: Request) -> Response:
        found = analysis(self.member)
        return self.answer(AgreementSerializer, found.freshness, {"rounds": found.summary.get("rounds", [])})
