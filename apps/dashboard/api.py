import hashlib
from collections.abc import Callable
from typing import Any

import numpy as np
from django.http import HttpResponse, HttpResponseBase
from django.utils.http import parse_etags
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_serializer
from rest_framework import serializers
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from apps.baselines.api import BaselineSerializer
from apps.baselines.source import Frozen
from apps.computation.analysis.api.notes import CauseNotesSerializer, LeftOutSerializer
from apps.computation.engines.method import OPERATORS
from apps.computation.engines.registry import METHODS
from apps.computation.engines.sweep import ALPHAS, CONSISTENT_ALPHAS, consistent_rank
from apps.computation.notes.left_out import LeftOut
from apps.computation.output import ranking_csv
from apps.computation.selectors import Freshness, notes_on_causes, present, ranking_rows
from apps.core import limits
from apps.core.api import NumberField, PageQuery, validated
from apps.core.errors import Conflict, invalid
from apps.dashboard.filters import select
from apps.dashboard.sources import source_for
from apps.projects.api.base import ProjectView
from apps.projects.kinds.columns import COLUMNS

UNRATED_LISTED = 100
IF_NONE_MATCH = OpenApiParameter(
    "If-None-Match", str, OpenApiParameter.HEADER, description="The ETag that you hold. If it still stands: 304."
)


class ResultQuery(PageQuery):
    method = serializers.ChoiceField(list(METHODS), required=False, help_text="By default, the project's.")
    operator = serializers.ChoiceField(OPERATORS, required=False, help_text="For `owga-dematel`.")
    revision = serializers.IntegerField(
        required=False, min_value=0, help_text="That of the first page. If the result has changed since: 412."
    )


class RankingQuery(ResultQuery):
    alpha = NumberField(required=False, min_value=0, max_value=1, help_text="By default, the project's.")
    baseline = serializers.CharField(default="", allow_blank=True, help_text="A baseline's id, or `approved`.")
    item = serializers.CharField(default="", allow_blank=True, help_text="An item's path; those below it count too.")
    action_priority = serializers.RegexField(
        r"^[HML](,[HML])*$",
        required=False,
        help_text="One or more of H, M and L, with commas.",
        error_messages={"invalid": "Give one or more of H, M and L, with commas."},
    )
    severe = serializers.BooleanField(default=False, help_text="Only the lines that are flagged as severe.")
    top = serializers.IntegerField(
        required=False, min_value=1, max_value=limits.LINES, help_text="The first n, and any that tie with the nth."
    )
    left_out = serializers.BooleanField(
        default=False, help_text="Only the severe and high-priority lines outside the top, which `top` then sets."
    )
    unrated = serializers.BooleanField(default=False, help_text="Page through the unrated lines instead.")
    format = serializers.ChoiceField(
        ["json", "csv"], default="json", help_text="CSV has every line, the unrated last, unless you give `limit`."
    )


class LineTexts(serializers.Serializer[Any]):
    id = serializers.IntegerField()

    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        return {**{name: serializers.CharField(allow_blank=True) for name in COLUMNS}, **super().get_fields()}


class RankedLineSerializer(LineTexts):
    score = serializers.FloatField(allow_null=True)
    rank = serializers.IntegerField(allow_null=True)
    rpn = serializers.IntegerField(allow_null=True)
    action_priority = serializers.ChoiceField(["H", "M", "L"], allow_null=True)
    priority = serializers.CharField(allow_null=True, help_text="By the kind's rule.")
    severe = serializers.BooleanField(
        help_text="S rounds to 9 or more, or to nine tenths of the top of another scale. See also `severity_disputed`."
    )
    severity_disputed = serializers.BooleanField(
        help_text="`severe` only because a rating is: the pooled S is lower, and no value has been agreed since."
    )
    pooled = serializers.DictField(child=serializers.FloatField(allow_null=True), help_text="By factor.")
    missing = serializers.ListField(child=serializers.CharField(), help_text="The factors that nobody has rated.")


class SweptLineSerializer(LineTexts):
    scores = serializers.ListField(child=serializers.FloatField())
    ranks = serializers.ListField(child=serializers.IntegerField())
    consistent_rank = serializers.IntegerField(help_text="By median, then mean rank over α = 0.5, 0.6, … 0.9.")


class ResultPage(serializers.Serializer[Any]):
    count = serializers.IntegerField()
    next = serializers.CharField(allow_null=True)
    previous = serializers.CharField(allow_null=True)
    revision = serializers.IntegerField(help_text="The project's revision that this was computed from.")
    stale = serializers.BooleanField(help_text="True until the latest change is computed.")
    state = serializers.ChoiceField(["current", "updating", "delayed", "failing"])
    computed_at = serializers.DateTimeField(allow_null=True)
    method = serializers.CharField()
    unrated_count = serializers.IntegerField()


@extend_schema_serializer(many=False)
class RankingSerializer(ResultPage):
    baseline = BaselineSerializer(allow_null=True, help_text="The one that was read. Null for the present.")
    alpha = serializers.FloatField()
    left_out = LeftOutSerializer(help_text="Of the whole project, whatever the filters. In CSV: `Riskpanel-Left-Out`.")
    cause_notes = CauseNotesSerializer(allow_null=True, help_text="Null unless the method ranks causes.")
    results = RankedLineSerializer(many=True)
    unrated = RankedLineSerializer(many=True, help_text=f"The first {UNRATED_LISTED} lines that lack a rating.")


@extend_schema_serializer(many=False)
class SweepSerializer(ResultPage):
    alphas = serializers.ListField(child=serializers.FloatField())
    results = SweptLineSerializer(many=True)


@extend_schema(tags=["ranking"])
class ResultView(ProjectView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """`format` is checked with the rest of the query, and a refusal is JSON whatever it says."""
        return JSONRenderer(), JSONRenderer.media_type

    def unless_unchanged(
        self, query: dict[str, Any], freshness: Freshness, answer: Callable[[], HttpResponseBase]
    ) -> HttpResponseBase:
        if query.get("revision", freshness.revision) != freshness.revision:
            raise Conflict(f"The result is now of revision {freshness.revision}. Start again from the first page.")
        # A stale result is shown with the lines' present texts, so the project's revision counts too.
        pending = self.member.project.revision if freshness.stale else None
        state = (self.request.path, sorted(query.items()), freshness, pending)
        etag = f'"{hashlib.sha256(ascii(state).encode()).hexdigest()[:32]}"'
        held = {tag.removeprefix("W/") for tag in parse_etags(self.request.headers.get("If-None-Match", ""))}
        response = HttpResponse(status=304) if held & {etag, "*"} else answer()
        response["ETag"], response["Cache-Control"] = etag, "private, no-cache"
        response["Riskpanel-Revision"], response["Riskpanel-Stale"] = freshness.revision, str(freshness.stale).lower()
        return response

    def page_of(self, lines: Any) -> list[int]:
        return list(self.paginate_queryset(lines) or [])

    def answer(self, rows: list[dict[str, Any]], freshness: Freshness, **fields: Any) -> Response:
        response = self.get_paginated_response(rows)
        about = {name: getattr(freshness, name) for name in ("revision", "stale", "state", "computed_at")}
        response.data = {**about, **fields, **response.data}
        return response


class Ranking(ResultView):
    @extend_schema(
        parameters=[RankingQuery, IF_NONE_MATCH],
        responses={200: RankingSerializer, (200, "text/csv"): OpenApiTypes.STR, 304: None},
    )
    def get(self, request: Request) -> HttpResponseBase:
        """The lines in rank order. 403 for an expert in a blind round."""
        query = validated(RankingQuery, request.query_params)
        source = source_for(self.member, query["baseline"])
        freshness = source.freshness

        def answer() -> HttpResponseBase:
            ranking = source.ranking(query.get("method"), query.get("alpha"), query.get("operator"))
            priorities = query["action_priority"].split(",") if "action_priority" in query else []
            if priorities and not ranking.pooled.one_to_ten:
                raise invalid("action_priority", "This project's scales have no Action Priority.")
            left_out = LeftOut.past_first(ranking, query["top"]) if "top" in query else LeftOut(ranking, source.top_k)
            among, top = (left_out.mask, None) if query["left_out"] else (None, query.get("top"))
            ranked, unrated = select(
                source, ranking, item=query["item"], priorities=priorities, severe=query["severe"], among=among, top=top
            )
            lines: Any = unrated if query["unrated"] else ranked
            if query["format"] == "csv":
                if "limit" in request.query_params:
                    lines = self.page_of(lines)
                elif not (query["unrated"] or top):
                    lines = np.concatenate([ranked, unrated])
                text = ranking_csv(ranking_rows(source, ranking, lines), ranking.pooled.factors)
                headers = {"Riskpanel-Left-Out": str(left_out.mask.sum())}
                return HttpResponse(text, content_type="text/csv; charset=utf-8", headers=headers)
            page = self.page_of(lines)
            listed = [*page, *unrated[:UNRATED_LISTED]]
            rows = ranking_rows(source, ranking, [*listed, *left_out.named])
            rows = [row | {"priority": row["action_priority"]} for row in rows]
            notes = notes_on_causes(source, ranking, query.get("operator"))
            return self.answer(
                rows[: len(page)],
                freshness,
                method=ranking.method.name,
                alpha=ranking.alpha,
                baseline=BaselineSerializer(source.baseline).data if isinstance(source, Frozen) else None,
                unrated_count=len(unrated),
                unrated=rows[len(page) : len(listed)],
                left_out=LeftOutSerializer(left_out.describe(rows[len(listed) :])).data,
                cause_notes=notes and CauseNotesSerializer(notes).data,
            )

        response = self.unless_unchanged(query, freshness, answer)
        if isinstance(source, Frozen):
            response["Riskpanel-Baseline"] = source.baseline.pk
        return response


class Sweep(ResultView):
    @extend_schema(parameters=[ResultQuery, IF_NONE_MATCH], responses={200: SweepSerializer, 304: None})
    def get(self, request: Request) -> HttpResponseBase:
        """Each rated line's score and rank at α = 0, 0.01, … 1, in worksheet order. 403 in a blind round."""
        source, query = present(self.member), validated(ResultQuery, request.query_params)
        if request.query_params.get("baseline"):
            raise invalid("baseline", "A baseline stores its ranking at one α, and no sweep.")
        result, operator, freshness = source.result, query.get("operator"), source.freshness
        method = METHODS[query.get("method") or result.job.summary["method"]]
        if not method.has_alpha:
            choices = ", ".join(name for name, other in METHODS.items() if other.has_alpha)
            raise invalid("method", f"{method.title} has no α. Choose one of {choices}.")

        def answer() -> Response:
            ranks, rated = result.sweep_ranks(method, operator), np.flatnonzero(result.pooled.rated)
            columns = np.array(self.page_of(range(len(rated))), dtype=np.int64)
            scores = result.sweep_scores(method, operator, columns)
            consistent = consistent_rank(ranks[np.isin(ALPHAS, CONSISTENT_ALPHAS)].astype(np.int32))
            rows = [
                {
                    **texts,
                    "scores": scores[:, place].tolist(),
                    "ranks": ranks[:, column].tolist(),
                    "consistent_rank": int(consistent[column]),
                }
                for place, (column, texts) in enumerate(zip(columns, source.texts(rated[columns]), strict=True))
            ]
            unrated = len(result.line_ids) - len(rated)
            return self.answer(rows, freshness, method=method.name, unrated_count=unrated, alphas=ALPHAS.tolist())

        return self.unless_unchanged(query, freshness, answer)
