from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.computation.engines.sweep import ALPHAS
from apps.core import limits
from apps.core.api import NumberField, expected_version, validated, versioned
from apps.core.schema import IF_MATCH
from apps.projects.api.base import ProjectView
from apps.reliability.api.diagram_serializers import TableReadSerializer, UploadField
from apps.reliability.engines.allocation import METHODS
from apps.reliability.models import Allocation, Subsystem
from apps.reliability.selectors.allocation import Shares, allocation_of, shares, subsystems_in
from apps.reliability.services import allocation as services


def _input(help_text: str) -> NumberField:
    return NumberField(required=False, allow_null=True, help_text=help_text)


class AllocationSerializer(serializers.Serializer[Any]):
    reliability = NumberField(allow_null=True, help_text="The system's goal, above 0 and below 1. Null until set.")
    hours = NumberField(allow_null=True, help_text="The mission time.")
    method = serializers.ChoiceField(list(METHODS))
    alpha = NumberField(min_value=0, max_value=1)
    version = serializers.IntegerField(read_only=True)


class SubsystemSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=limits.REF_CHARACTERS)
    description = serializers.CharField(max_length=limits.FIELD_CHARACTERS, required=False, allow_blank=True)
    present_rate = _input("Failures per hour now, for `arinc` and `minimum-effort`.")
    present_reliability = _input("Over the mission, in place of `present_rate`.")
    modules = serializers.IntegerField(max_value=10**9, min_value=1, required=False, allow_null=True)
    importance = _input("For `agree`: the chance that the system fails if this does.")
    operating_hours = _input("For `agree`.")
    version = serializers.IntegerField(read_only=True)


class SubsystemTableSerializer(serializers.Serializer[Any]):
    file = UploadField()


class SubsystemsReadSerializer(TableReadSerializer):
    ratings = serializers.IntegerField()


class AlphaQuery(serializers.Serializer[Any]):
    alpha = NumberField(min_value=0, max_value=1, required=False, help_text="The allocation's own by default.")


class SharesQuery(AlphaQuery):
    method = serializers.ChoiceField(list(METHODS), required=False, help_text="The allocation's own by default.")


class ShareSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    subsystem = serializers.CharField()
    failure_rate = serializers.FloatField(help_text="Per hour.")
    mtbf = serializers.FloatField(help_text="In hours.")
    reliability = serializers.FloatField()
    weight = serializers.FloatField(
        allow_null=True, help_text="Null for `agree` and `minimum-effort`, which have none."
    )
    normalised_weight = serializers.FloatField(allow_null=True, help_text="`weight` over the sum of all.")
    pooled = serializers.DictField(child=serializers.FloatField(allow_null=True), help_text="By factor.")


class SharesSerializer(serializers.Serializer[Any]):
    method = serializers.ChoiceField(list(METHODS))
    alpha = serializers.FloatField(allow_null=True)
    system_failure_rate = serializers.FloatField()
    ordered_weights = serializers.ListField(
        child=serializers.FloatField(), allow_null=True, help_text="For `me-owa`: the highest rating's weight first."
    )
    results = ShareSerializer(many=True)


class MethodSharesSerializer(SharesSerializer):
    obstacle = serializers.CharField(allow_null=True, help_text="What the method lacks. It then has no results.")


class AllocationMethodsSerializer(serializers.Serializer[Any]):
    methods = MethodSharesSerializer(many=True)


class SweptSubsystemSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    subsystem = serializers.CharField()
    failure_rates = serializers.ListField(child=serializers.FloatField(), help_text="Per hour, at each α.")


class AllocationSweepSerializer(serializers.Serializer[Any]):
    alphas = serializers.ListField(child=serializers.FloatField())
    system_failure_rate = serializers.FloatField()
    results = SweptSubsystemSerializer(many=True)


def _heading(state: Shares, method: str, alpha: float) -> dict[str, Any]:
    used = alpha if method == "me-owa" else None
    return {
        "method": method,
        "alpha": used,
        "system_failure_rate": state.goal.failure_rate,
        "ordered_weights": state.ordered_weights(method, alpha),
    }


class AllocationDetail(ProjectView):
    def answer(self, allocation: Allocation) -> Response:
        return versioned(AllocationSerializer(allocation).data, allocation.version)

    @extend_schema(responses=AllocationSerializer)
    def get(self, request: Request) -> Response:
        """Read the allocation's goal and settings."""
        return self.answer(allocation_of(self.member.project))

    @extend_schema(request=AllocationSerializer, parameters=[IF_MATCH], responses=AllocationSerializer)
    def patch(self, request: Request) -> Response:
        """Change the allocation's goal and settings. The first change must give both `reliability` and `hours`."""
        values = validated(AllocationSerializer, request.data, partial=True)
        return self.answer(services.update_allocation(actor=self.member, version=expected_version(request), **values))


class Results(ProjectView):
    @extend_schema(parameters=[SharesQuery], responses=SharesSerializer)
    def get(self, request: Request) -> Response:
        """Read each subsystem's share.

        From the ratings as they are now. 403 for an expert in a blind round; 400 names what the method lacks.
        """
        state, query = shares(self.member), validated(SharesQuery, request.query_params)
        method, alpha = query.get("method", state.settings.method), query.get("alpha", state.settings.alpha)
        return Response(_heading(state, method, alpha) | {"results": state.results(method, alpha)})


class Methods(ProjectView):
    @extend_schema(parameters=[AlphaQuery], responses=AllocationMethodsSerializer)
    def get(self, request: Request) -> Response:
        """Every method, from one state of the ratings."""
        state = shares(self.member)
        alpha = validated(AlphaQuery, request.query_params).get("alpha", state.settings.alpha)
        methods = []
        for method in METHODS:
            obstacle = state.obstacle(method) or None
            results = [] if obstacle else state.results(method, alpha)
            methods.append(_heading(state, method, alpha) | {"obstacle": obstacle, "results": results})
        return Response({"methods": methods})


class Sweep(ProjectView):
    @extend_schema(responses=AllocationSweepSerializer)
    def get(self, request: Request) -> Response:
        """ME-OWA at α = 0, 0.01, … 1."""
        state = shares(self.member)
        results = [
            {"id": subsystem.pk, "subsystem": subsystem.name, "failure_rates": rates}
            for subsystem, rates in zip(state.subsystems, state.sweep().T.tolist(), strict=True)
        ]
        return Response({"alphas": ALPHAS.tolist(), "system_failure_rate": state.goal.failure_rate, "results": results})


def _answer(subsystem: Subsystem, code: int = 200) -> Response:
    return versioned(SubsystemSerializer(subsystem).data, subsystem.version, code)


class Subsystems(ProjectView):
    @extend_schema(responses=SubsystemSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the subsystems."""
        return self.paged(subsystems_in(self.member.project), SubsystemSerializer)

    @extend_schema(request=SubsystemSerializer, responses={201: SubsystemSerializer})
    def post(self, request: Request) -> Response:
        """Add a subsystem.

        The first brings the four usual factors and opens a blind round. Rate at `ratings/?topic=allocation`.
        """
        return _answer(services.add_subsystem(actor=self.member, **validated(SubsystemSerializer, request.data)), 201)


class SubsystemDetail(ProjectView):
    @extend_schema(responses=SubsystemSerializer)
    def get(self, request: Request, subsystem_id: int) -> Response:
        """Read a subsystem."""
        return _answer(get_object_or_404(subsystems_in(self.member.project), pk=subsystem_id))

    @extend_schema(request=SubsystemSerializer, parameters=[IF_MATCH], responses=SubsystemSerializer)
    def patch(self, request: Request, subsystem_id: int) -> Response:
        """Change a subsystem."""
        values = validated(SubsystemSerializer, request.data, partial=True) | {"version": expected_version(request)}
        return _answer(services.update_subsystem(actor=self.member, subsystem_id=subsystem_id, **values))

    @extend_schema(parameters=[IF_MATCH], responses={204: None})
    def delete(self, request: Request, subsystem_id: int) -> Response:
        """Remove a subsystem."""
        services.remove_subsystem(actor=self.member, subsystem_id=subsystem_id, version=expected_version(request))
        return Response(status=204)


class SubsystemImport(ProjectView):
    parser_classes = [MultiPartParser]

    @extend_schema(request=SubsystemTableSerializer, responses=SubsystemsReadSerializer)
    def post(self, request: Request) -> Response:
        """Reads the table that `riskpanel allocate` reads, with any ratings in it: all or nothing."""
        file = validated(SubsystemTableSerializer, request.data)["file"]
        data = file.read(limits.UPLOAD_BYTES + 1)
        return Response(services.import_subsystems(actor=self.member, data=data, filename=file.name))
