from typing import Any

import numpy as np
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.computation.analysis.api.base import AnalysisView, ComputedPageSerializer, NamedLineSerializer
from apps.computation.analysis.api.methods import AlphaQuery
from apps.computation.analysis.api.notes import CauseNotesSerializer
from apps.computation.engines.registry import METHODS
from apps.computation.engines.sweep import ALPHAS
from apps.computation.selectors import notes_on_causes, present
from apps.core import limits
from apps.core.api import IdField, NumberField, PageQuery, validated
from apps.dashboard.working.selectors import TENTHS, WorkingTable, weight_rows
from apps.worksheets.selectors import lines_of


def _numbers(help_text: str = "", **options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(), help_text=help_text, **options)


class WorkingQuery(AlphaQuery, PageQuery):
    method = serializers.ChoiceField(list(METHODS), required=False, help_text="By default, the project's.")
    line = IdField(required=False, help_text="Only the line with this id.")


class WeightedTermSerializer(serializers.Serializer[Any]):
    factor = serializers.CharField()
    value = serializers.FloatField(help_text="Rounded, if the method rounds.")
    weight = serializers.FloatField(allow_null=True)


class TwoTupleSerializer(serializers.Serializer[Any]):
    level = serializers.IntegerField()
    distance = serializers.FloatField(help_text="From that level: 7.5 is level 8 and distance −0.5.")


class WorkedLineSerializer(NamedLineSerializer):
    """A figure that the method does not have is null, as are all but `pooled` for an unrated line."""

    pooled = serializers.DictField(child=serializers.FloatField(allow_null=True), help_text="By factor.")
    score = serializers.FloatField(allow_null=True)
    rank = serializers.IntegerField(allow_null=True)
    rpn = serializers.IntegerField(allow_null=True)
    action_priority = serializers.CharField(allow_null=True)
    severe = serializers.BooleanField()
    severity_disputed = serializers.BooleanField()
    terms = WeightedTermSerializer(many=True, allow_null=True, help_text="What the score combines.")
    scores = _numbers("At each of `alphas`.", allow_null=True)
    ranks = serializers.ListField(child=serializers.IntegerField(), allow_null=True, help_text="At each of `alphas`.")
    consistent_rank = serializers.IntegerField(allow_null=True)
    two_tuples = serializers.DictField(child=TwoTupleSerializer(), allow_null=True, help_text="By factor.")
    score_two_tuples = TwoTupleSerializer(many=True, allow_null=True, help_text="At each of `alphas`.")
    memberships = serializers.DictField(
        child=serializers.DictField(child=serializers.FloatField()), allow_null=True, help_text="By factor and term."
    )
    risks = serializers.DictField(
        child=serializers.FloatField(), allow_null=True, help_text="By risk term, the strength of its strongest rule."
    )
    triangles = serializers.DictField(child=_numbers(), allow_null=True, help_text="By factor.")
    owga = _numbers("The line's fuzzy OWGA value, a triangle.", allow_null=True)
    relation = _numbers("Its cause's D − R, a triangle.", allow_null=True)


class WorkingSerializer(ComputedPageSerializer):
    method = serializers.CharField()
    alpha = serializers.FloatField()
    operator = serializers.CharField()
    weights = _numbers("At `alpha`, the largest value's first. Null if the method has no α.", allow_null=True)
    alphas = _numbers("0.5, 0.6, … 1 and `alpha`. Empty if the method has no α, or ranks causes.")
    cause_notes = CauseNotesSerializer(allow_null=True, help_text="Null unless the method ranks causes.")
    results = WorkedLineSerializer(many=True)


@extend_schema(tags=["ranking"])
class Working(AnalysisView):
    @extend_schema(
        summary="Each line's figures between its ratings and its rank",
        parameters=[WorkingQuery],
        responses=WorkingSerializer,
    )
    def get(self, request: Request) -> Response:
        """In worksheet order. 403 for an expert in a blind round."""
        source, query = present(self.member), validated(WorkingQuery, request.query_params)
        ranking = source.ranking(query.get("method"), query.get("alpha"), query.get("operator"))
        table, lines = WorkingTable.of(source, ranking, query.get("operator")), None
        if "line" in query:
            get_object_or_404(lines_of(self.member.project), pk=query["line"])
            lines = np.flatnonzero(source.result.line_ids == query["line"])
        line = int(lines[0]) if lines is not None and len(lines) else None
        data = {
            "method": ranking.method.name,
            "alpha": ranking.alpha,
            "operator": table.operator,
            "weights": table.weights,
            "alphas": table.alphas,
            "cause_notes": notes_on_causes(source, ranking, table.operator, line=line),
        }
        return self.answer(WorkingSerializer, source.freshness, data | self.page_of(table.rows(lines)))


class WeightsQuery(serializers.Serializer[Any]):
    factors = serializers.IntegerField(min_value=2, max_value=limits.FACTORS, default=3)
    alpha = serializers.ListField(
        child=NumberField(min_value=0, max_value=1),
        max_length=len(ALPHAS),
        required=False,
        help_text="Repeat it for several. By default 0, 0.1, … 1.",
    )


class WeightsAtAlphaSerializer(serializers.Serializer[Any]):
    alpha = serializers.FloatField()
    weights = _numbers("The largest value's first. They sum to 1.")


class WeightsSerializer(serializers.Serializer[Any]):
    factors = serializers.IntegerField()
    results = WeightsAtAlphaSerializer(many=True)


@extend_schema(tags=["ranking"])
class Weights(APIView):
    @extend_schema(
        summary="The maximal-entropy weights for any α and number of factors",
        parameters=[WeightsQuery],
        responses=WeightsSerializer,
    )
    def get(self, request: Request) -> Response:
        query = validated(WeightsQuery, request.query_params)
        rows = weight_rows(query["factors"], query.get("alpha") or TENTHS)
        return Response({"factors": query["factors"], "results": rows})
