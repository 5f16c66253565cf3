from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.baselines import selectors, services
from apps.baselines.comparison import CHANGES, MOST_DETAILS, PRESENT, comparison_for
from apps.baselines.details import TYPES
from apps.baselines.models import Baseline, Status
from apps.baselines.views import document_response
from apps.core import limits
from apps.core.api import PageQuery, Pagination, expected_version, validated, versioned
from apps.core.schema import IF_MATCH
from apps.projects.api.base import ProjectView
from apps.projects.kinds.columns import COLUMNS
from apps.projects.models import Role


class BaselineSummarySerializer(serializers.Serializer[Any]):
    lines = serializers.IntegerField()
    unrated = serializers.IntegerField()
    severe = serializers.IntegerField()
    high_priority = serializers.IntegerField(allow_null=True)
    method = serializers.CharField()
    alpha = serializers.FloatField(allow_null=True)
    open_rounds = serializers.ListField(child=serializers.IntegerField(), help_text="Still open when it was frozen.")


class DecisionSerializer(serializers.Serializer[Any]):
    status = serializers.ChoiceField([Status.APPROVED.value, Status.REJECTED.value])
    comment = serializers.CharField(
        max_length=limits.FIELD_CHARACTERS, required=False, allow_blank=True, help_text="A rejection needs one."
    )
    accept_unrated = serializers.BooleanField(
        write_only=True,
        required=False,
        allow_null=True,
        help_text="True accepts the unrated lines expressly. False refuses to approve if there are any.",
    )
    decided_by = serializers.CharField(source="decided_by_name", read_only=True)
    decided_at = serializers.DateTimeField(read_only=True)
    unrated = serializers.ListField(
        child=serializers.CharField(), read_only=True, allow_null=True, help_text="The unrated lines' references."
    )
    unrated_accepted = serializers.BooleanField(read_only=True, allow_null=True)
    token = serializers.CharField(
        source="token_name",
        read_only=True,
        allow_null=True,
        allow_blank=True,
        help_text="The name of the API token that decided, or blank. Null, as the two above, if not recorded.",
    )


class BaselineSerializer(serializers.Serializer[Baseline]):
    id = serializers.IntegerField(read_only=True)
    number = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=limits.NAME_CHARACTERS)
    note = serializers.CharField(max_length=limits.FIELD_CHARACTERS, required=False, allow_blank=True)
    status = serializers.ChoiceField(Status.values, read_only=True)
    revision = serializers.IntegerField(read_only=True)
    kind = serializers.CharField(source="kind.key", read_only=True, help_text="The project's, when it was frozen.")
    header = serializers.DictField(child=serializers.CharField(allow_blank=True), read_only=True, help_text="Likewise.")
    frozen_by = serializers.CharField(source="frozen_by_name", read_only=True)
    frozen_at = serializers.DateTimeField(read_only=True)
    content_hash = serializers.CharField(read_only=True, help_text="The SHA-256 of what `content/` gives.")
    summary = BaselineSummarySerializer(read_only=True)
    decision = DecisionSerializer(source="decided", read_only=True, allow_null=True)
    version = serializers.IntegerField(read_only=True)


class BaselineQuery(serializers.Serializer[Any]):
    status = serializers.ChoiceField(Status.values, required=False)


class VerificationSerializer(serializers.Serializer[Any]):
    content_hash = serializers.CharField()
    intact = serializers.BooleanField()


class BaselineComparisonQuery(PageQuery):
    before = serializers.CharField(max_length=30, help_text="A baseline's id, `approved` or `present`.")
    after = serializers.CharField(max_length=30, default=PRESENT, help_text="Likewise.")
    change = serializers.ChoiceField(list(CHANGES), required=False, help_text="Only the lines with this change.")


class FrozenLineSerializer(serializers.Serializer[Any]):
    worst_effect = serializers.CharField(allow_null=True, help_text="The one in `effect` that gives the line its S.")
    score = serializers.FloatField(allow_null=True)
    rank = serializers.IntegerField(allow_null=True)
    rpn = serializers.IntegerField(allow_null=True)
    action_priority = serializers.CharField(allow_null=True)
    priority = serializers.CharField(source="action_priority", allow_null=True, help_text="By the kind's rule.")
    severe = serializers.BooleanField()
    pooled = serializers.DictField(child=serializers.FloatField(allow_null=True))

    def get_fields(self) -> dict[str, Any]:
        return {**{name: serializers.CharField() for name in COLUMNS}, **super().get_fields()}


class LineDifferenceSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    changes = serializers.ListField(child=serializers.ChoiceField(list(CHANGES)))
    places_up = serializers.IntegerField(allow_null=True, help_text="Towards rank 1, so riskier than before.")
    before = FrozenLineSerializer(allow_null=True)
    after = FrozenLineSerializer(allow_null=True)


class DetailDifferenceSerializer(serializers.Serializer[Any]):
    type = serializers.CharField(help_text=f"One of {', '.join(TYPES)}.")
    id = serializers.IntegerField(allow_null=True)
    name = serializers.CharField(allow_blank=True)
    field = serializers.CharField(help_text="`name`, null on one side, for a part that was added or removed.")
    before = serializers.JSONField(allow_null=True, help_text="A text, or a number for `severity`.")
    after = serializers.JSONField(allow_null=True)


class BaselineComparisonSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField()
    next = serializers.URLField(allow_null=True)
    previous = serializers.URLField(allow_null=True)
    counts = serializers.DictField(child=serializers.IntegerField(), help_text="Lines by kind of change.")
    notes = serializers.ListField(child=serializers.CharField(), help_text="Changes of kind, method, scales, weights.")
    details = DetailDifferenceSerializer(many=True, help_text=f"What the lines do not show: the first {MOST_DETAILS}.")
    details_count = serializers.IntegerField()
    results = LineDifferenceSerializer(many=True)


def _answer(baseline: Baseline, code: int = 200) -> Response:
    return versioned(BaselineSerializer(baseline).data, baseline.version, code)


class Baselines(ProjectView):
    @extend_schema(parameters=[BaselineQuery], responses=BaselineSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the baselines, newest first."""
        baselines = selectors.baselines_of(self.member)
        if status := validated(BaselineQuery, request.query_params).get("status"):
            baselines = baselines.filter(decision__status=None if status == Status.PENDING else status)
        return self.paged(baselines, BaselineSerializer)

    @extend_schema(request=BaselineSerializer, responses={201: BaselineSerializer})
    def post(self, request: Request) -> Response:
        """Freezes the project as it is now. Read its ranking with `ranking/?baseline=ID`."""
        return _answer(services.freeze(actor=self.member, **validated(BaselineSerializer, request.data)), 201)


class BaselineDetail(ProjectView):
    @extend_schema(responses=BaselineSerializer)
    def get(self, request: Request, baseline_id: int) -> Response:
        """Read a baseline."""
        return _answer(selectors.find_baseline(self.member, baseline_id))


class BaselineDecision(ProjectView):
    writers = (Role.MANAGER,)

    @extend_schema(request=DecisionSerializer, parameters=[IF_MATCH], responses=BaselineSerializer)
    def post(self, request: Request, baseline_id: int) -> Response:
        """A manager approves or rejects, once and for good."""
        values, version = validated(DecisionSerializer, request.data), expected_version(request)
        values["token_name"] = getattr(request.auth, "name", "")
        return _answer(services.decide(actor=self.member, baseline_id=baseline_id, version=version, **values))


class BaselineVerification(ProjectView):
    @extend_schema(responses=VerificationSerializer)
    def get(self, request: Request, baseline_id: int) -> Response:
        """Hashes the stored content again."""
        baseline = selectors.find_baseline(self.member, baseline_id)
        return Response({"content_hash": baseline.content_hash, "intact": selectors.is_intact(baseline)})


class BaselineContent(ProjectView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, baseline_id: int) -> HttpResponse:
        """The very bytes that were hashed. Where raters are anonymous, only a facilitator may have them."""
        return document_response(self.member, baseline_id)


class BaselineComparison(ProjectView):
    pagination_class = None

    @extend_schema(
        operation_id="baselines_compare", parameters=[BaselineComparisonQuery], responses=BaselineComparisonSerializer
    )
    def get(self, request: Request) -> Response:
        """The lines that differ, highest ranked first."""
        query, paginator = validated(BaselineComparisonQuery, request.query_params), Pagination()
        comparison = comparison_for(self.member, query["before"], query["after"])
        changed: Any = comparison.changed(query.get("change", ""))
        rows = comparison.rows(paginator.paginate_queryset(changed, request) or [])
        response = paginator.get_paginated_response(LineDifferenceSerializer(rows, many=True).data)
        details = DetailDifferenceSerializer(comparison.details[:MOST_DETAILS], many=True).data
        response.data.update(
            counts=comparison.counts, notes=comparison.notes, details=details, details_count=len(comparison.details)
        )
        return response
