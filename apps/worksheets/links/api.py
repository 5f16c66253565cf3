from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api import MAX_ID, expected_version, validated, versioned
from apps.core.schema import IF_MATCH
from apps.projects.api.base import ProjectView
from apps.worksheets.links import services
from apps.worksheets.links.selectors import KINDS, as_ends, link_rows, link_warnings, matching_ends, node_of
from apps.worksheets.models import Link


class LinkEndSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(KINDS)
    id = serializers.IntegerField(min_value=1, max_value=MAX_ID // 2)
    name = serializers.CharField(read_only=True)
    item = serializers.CharField(read_only=True, help_text="A failure mode's item; empty for a cause.")


class LinkStrengthSerializer(serializers.Serializer[Any]):
    strength = serializers.ChoiceField(services.STRENGTHS)


class LinkSerializer(LinkStrengthSerializer):
    id = serializers.IntegerField(read_only=True)
    source = LinkEndSerializer()  # type: ignore[assignment]
    target = LinkEndSerializer()
    resting = serializers.BooleanField(read_only=True, help_text="One of its ends is on no line, so it has no effect.")
    version = serializers.IntegerField(read_only=True)


class SavedLinkSerializer(LinkSerializer):
    warnings = serializers.ListField(
        child=serializers.CharField(),
        read_only=True,
        help_text="Says so if links lower its target or raise its source.",
    )


class EndQuery(serializers.Serializer[Any]):
    search = serializers.CharField(default="", allow_blank=True, max_length=200)


class _LinkView(ProjectView):
    def answer(self, link: Link, code: int = status.HTTP_200_OK) -> Response:
        return versioned(LinkSerializer(link_rows(self.member.project, [link])[0]).data, link.version, code)

    def saved(self, link: Link, code: int = status.HTTP_200_OK) -> Response:
        response = self.answer(link, code)
        response.data["warnings"] = link_warnings(link)
        return response


@extend_schema(tags=["links"])
class Links(_LinkView):
    @extend_schema(summary="List the links between causes and failure modes", responses=LinkSerializer(many=True))
    def get(self, request: Request) -> Response:
        page = self.paginate_queryset(self.member.project.links.all()) or []
        return self.get_paginated_response(LinkSerializer(link_rows(self.member.project, page), many=True).data)

    @extend_schema(
        summary="Link a cause or mode to another", request=LinkSerializer, responses={201: SavedLinkSerializer}
    )
    def post(self, request: Request) -> Response:
        data = validated(LinkSerializer, request.data)
        source, target = (node_of(data[end]["kind"], data[end]["id"]) for end in ("source", "target"))
        link = services.add_link(actor=self.member, source=source, target=target, strength=data["strength"])
        return self.saved(link, status.HTTP_201_CREATED)


@extend_schema(tags=["links"])
class LinkDetail(_LinkView):
    @extend_schema(summary="Read a link", responses=LinkSerializer)
    def get(self, request: Request, link_id: int) -> Response:
        return self.answer(get_object_or_404(self.member.project.links, pk=link_id))

    @extend_schema(
        summary="Change a link's strength",
        request=LinkStrengthSerializer,
        responses=SavedLinkSerializer,
        parameters=[IF_MATCH],
    )
    def put(self, request: Request, link_id: int) -> Response:
        data = validated(LinkStrengthSerializer, request.data)
        return self.saved(
            services.update_link(actor=self.member, link_id=link_id, version=expected_version(request), **data)
        )

    @extend_schema(summary="Remove a link", responses={204: None}, parameters=[IF_MATCH])
    def delete(self, request: Request, link_id: int) -> Response:
        services.remove_link(actor=self.member, link_id=link_id, version=expected_version(request))
        return Response(status=status.HTTP_204_NO_CONTENT)


@extend_schema(tags=["links"])
class LinkCauses(ProjectView):
    kind = "cause"

    @extend_schema(
        summary="List the causes that a link can join", parameters=[EndQuery], responses=LinkEndSerializer(many=True)
    )
    def get(self, request: Request) -> Response:
        search = validated(EndQuery, request.query_params)["search"]
        page = self.paginate_queryset(matching_ends(self.member.project, self.kind, search)) or []
        return self.get_paginated_response(LinkEndSerializer(as_ends(page), many=True).data)


@extend_schema_view(get=extend_schema(summary="List the failure modes that a link can join"))
class LinkModes(LinkCauses):
    kind = "mode"
