"""Sensitivity to α, the methods side by side, and the causes."""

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
from apps.computation.analysis.api.notes import CauseNotesSerializer, LeftOutSerializer
from apps.computation.analysis.causes import ranked_causes
from apps.computation.analysis.comparison import ORDERS, comparison_rows, leading_method
from apps.computation.analysis.sensitivity import MOST_LINES, crossovers, holding_range
from apps.computation.analysis.stored import analysis
from apps.computation.engines.method import OPERATORS
from apps.computation.engines.registry import METHODS
from apps.computation.selectors import left_out_of, notes_on_causes, present
from apps.computation.services import MOST_TOP_K
from apps.core.api import IdField, NumberField, PageQuery, validated


class AlphaQuery(serializers.Serializer[Any]):
    alpha = NumberField(min_value=0, max_value=1, required=False)
    operator = serializers.ChoiceField(OPERATORS, required=False)


class SensitivityQuery(AlphaQuery):
    method = serializers.ChoiceField(list(METHODS), required=False)
    top_k = serializers.IntegerField(min_value=1, max_value=MOST_TOP_K, required=False)
    lines = serializers.ListField(
        child=IdField(), max_length=MOST_LINES, required=False, help_text="List the crossovers among these lines."
    )


class RangeEndSerializer(serializers.Serializer[Any]):
    alpha = serializers.FloatField()
    entering = NamedLineSerializer(
        many=True, help_text=f"Lines that enter the top just past it: the first {MOST_LINES}."
    )
    leaving = NamedLineSerializer(many=True)
    entering_count = serializers.IntegerField()
    leaving_count = serializers.IntegerField()


class HoldingRangeSerializer(serializers.Serializer[Any]):
    top_k = serializers.IntegerField()
    exact = serializers.BooleanField(help_text="False where the ends are read from the sweep, to 0.01.")
    low = RangeEndSerializer()
    high = RangeEndSerializer()
    sentences = serializers.ListField(child=serializers.CharField())


class CrossoverSerializer(serializers.Serializer[Any]):
    alpha = serializers.FloatField()
    ahead_above = NamedLineSerializer()
    ahead_below = NamedLineSerializer()


class SensitivitySerializer(ComputedSerializer):
    method = serializers.CharField()
    alpha = serializers.FloatField()
    holds = HoldingRangeSerializer(allow_null=True, help_text="Null where the method has no α or nothing is rated.")
    crossovers = CrossoverSerializer(many=True, help_text="Among `lines`, or else the lines in and nearest to the top.")


class ComparisonQuery(PageQuery):
    method = serializers.ChoiceField(list(METHODS), required=False, help_text="The method that orders the lines.")
    order = serializers.ChoiceField(ORDERS, default="rank")


class ComparedMethodSerializer(serializers.Serializer[Any]):
    method = serializers.CharField()
    distinct_ranks = serializers.IntegerField(allow_null=True)
    tied = serializers.IntegerField(allow_null=True, help_text="Lines, or causes, that share a rank with another.")
    obstacle = serializers.CharField(allow_null=True, help_text="Why it cannot rank this worksheet.")


class ComparedLineSerializer(NamedLineSerializer):
    severe = serializers.BooleanField()
    severity_disputed = serializers.BooleanField(help_text="Severe by one rating, though not by the pooled value.")
    action_priority = serializers.CharField(allow_null=True)
    ranks = serializers.DictField(child=serializers.IntegerField(), help_text="By method.")
    move = serializers.IntegerField(help_text="Places that it gains under `method`, against RPN.")
    best_rank = serializers.IntegerField(allow_null=True, help_text="Under `method`, over α; null if it has no α.")
    worst_rank = serializers.IntegerField(allow_null=True)
    consistent_rank = serializers.IntegerField(allow_null=True, help_text="By median rank over α = 0.5 to 0.9.")


class ComparisonSerializer(ComputedPageSerializer):
    method = serializers.CharField()
    alpha = serializers.FloatField()
    methods = ComparedMethodSerializer(many=True)
    results = ComparedLineSerializer(many=True)


class CausesQuery(AlphaQuery, PageQuery):
    pass


class RankedCauseSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="end.id", allow_null=True, help_text="Null for a line without a cause.")
    name = serializers.CharField(source="end.name")
    rank = serializers.IntegerField()
    score = serializers.FloatField(help_text="The mean of relation's vertices.")
    relation = serializers.ListField(child=serializers.FloatField(), help_text="D − R, a triangle.")
    prominence = serializers.ListField(child=serializers.FloatField(), help_text="D + R, a triangle.")
    modes = serializers.IntegerField(help_text="How many failure modes it feeds through rated lines.")
    rpn = serializers.IntegerField(help_text="The highest among its lines.")
    rpn_rank = serializers.IntegerField(help_text="Its rank among the causes by that RPN.")
    severe = serializers.BooleanField(help_text="Whether one of its lines is flagged as severe.")
    severity_disputed = serializers.BooleanField(help_text="Whether each such line is flagged only for a rating.")
    action_priority = serializers.CharField(allow_null=True, help_text="The highest among its lines.")


class CauseRankingSerializer(ComputedPageSerializer):
    alpha = serializers.FloatField()
    operator = serializers.CharField()
    left_out = LeftOutSerializer()
    cause_notes = CauseNotesSerializer()
    results = RankedCauseSerializer(many=True)


@extend_schema(tags=["trust"])
class Sensitivity(AnalysisView):
    @extend_schema(
        summary="The range of α over which the top holds, and exact crossovers",
        parameters=[SensitivityQuery],
        responses=SensitivitySerializer,
    )
    def get(self, request: Request) -> Response:
        source, query = present(self.member), validated(SensitivityQuery, request.query_params)
        ranking = source.ranking(query.get("method"), query.get("alpha"), query.get("operator"))
        data = {
            "method": ranking.method.name,
            "alpha": ranking.alpha,
            "holds": holding_range(source, ranking, query.get("operator"), query.get("top_k")),
            "crossovers": crossovers(source, ranking, query.get("lines"), query.get("top_k")),
        }
        return self.answer(SensitivitySerializer, source.freshness, data)


@extend_schema(tags=["trust"])
class Comparison(AnalysisView):
    @extend_schema(
        summary="Every method's rank of each line", parameters=[ComparisonQuery], responses=ComparisonSerializer
    )
    def get(self, request: Request) -> Response:
        found, query = analysis(self.member, "methods"), validated(ComparisonQuery, request.query_params)
        method = leading_method(found, query.get("method"))
        data = {"method": method, "alpha": found.summary["alpha"], "methods": found.summary.get("methods", [])}
        page = self.page_of(comparison_rows(found, method, query["order"]))
        return self.answer(ComparisonSerializer, found.freshness, data | page)


@extend_schema(tags=["trust"])
class Causes(AnalysisView):
    @extend_schema(
        summary="Rank the causes by fuzzy OWGA-DEMATEL", parameters=[CausesQuery], responses=CauseRankingSerializer
    )
    def get(self, request: Request) -> Response:
        source, query = present(self.member), validated(CausesQuery, request.query_params)
        causes = ranked_causes(source, query.get("alpha"), query.get("operator"))
        data = {
            "alpha": causes.alpha,
            "operator": causes.operator,
            "left_out": left_out_of(source, causes.ranking),
            "cause_notes": notes_on_causes(source, causes.ranking, causes.operator),
        }
        return self.answer(CauseRankingSerializer, source.freshness, data | self.page_of(causes.rows))
