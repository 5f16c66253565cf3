from typing import Any

from django.core.exceptions import PermissionDenied
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core import limits
from apps.core.api import expected_version, validated, versioned
from apps.core.schema import IF_MATCH
from apps.projects import builtin_scales
from apps.projects.api.base import ProjectView, reachable_memberships
from apps.projects.header import header_texts
from apps.projects.kinds import DEFAULT_KIND, KINDS
from apps.projects.kinds.header import HEADER
from apps.projects.models import Member, Role
from apps.projects.services.projects import create_project, set_project_archived, update_project

_HEADER_HELP = f"Texts by key: {', '.join(field.key for field in HEADER)}. Dates are YYYY-MM-DD."


class ProjectSerializer(serializers.Serializer[Member]):
    id = serializers.IntegerField(source="project.id")
    name = serializers.CharField(source="project.name")
    description = serializers.CharField(source="project.description")
    kind = serializers.CharField(source="project.kind_key")
    header = serializers.SerializerMethodField(help_text=_HEADER_HELP)
    scale = serializers.CharField(source="project.scale")
    anonymous = serializers.BooleanField(source="project.anonymous")
    role = serializers.ChoiceField(Role.choices, help_text="The caller's.")
    revision = serializers.IntegerField(source="project.revision")
    version = serializers.IntegerField(source="project.version")
    created_at = serializers.DateTimeField(source="project.created_at")
    archived_at = serializers.DateTimeField(source="project.archived_at", allow_null=True)

    def get_header(self, member: Member) -> dict[str, str]:
        return header_texts(member.project.kind, member.project.header)


class ProjectFieldsSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=limits.NAME_CHARACTERS)
    description = serializers.CharField(max_length=limits.FIELD_CHARACTERS, required=False, allow_blank=True)
    anonymous = serializers.BooleanField(required=False)


class ProjectEditSerializer(ProjectFieldsSerializer):
    kind = serializers.CharField(required=False, help_text="Only the project's own. To change it, use `conversion/`.")
    header = serializers.DictField(
        child=serializers.CharField(allow_blank=True, allow_null=True),
        required=False,
        help_text=f"{_HEADER_HELP} Only the keys given change. An empty text or null clears one.",
    )


class NewProjectSerializer(ProjectFieldsSerializer):
    kind = serializers.CharField(required=False, help_text=f"One of {', '.join(KINDS)}. The default is {DEFAULT_KIND}.")
    header = serializers.DictField(
        child=serializers.CharField(allow_blank=True, allow_null=True), required=False, help_text=_HEADER_HELP
    )
    scale = serializers.ChoiceField(list(builtin_scales.TITLES), required=False)


class ProjectQuery(serializers.Serializer[Any]):
    archived = serializers.BooleanField(default=False, help_text="List the archived projects instead.")


def _answer(member: Member, code: int = 200) -> Response:
    return versioned(ProjectSerializer(member).data, member.project.version, code)


class Projects(GenericAPIView[Any]):
    @extend_schema(operation_id="projects_list", parameters=[ProjectQuery], responses=ProjectSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The projects that you are a member of."""
        archived = validated(ProjectQuery, request.query_params)["archived"]
        page = self.paginate_queryset(reachable_memberships(request).filter(project__archived_at__isnull=not archived))
        return self.get_paginated_response(ProjectSerializer(page, many=True).data)  # type: ignore[arg-type]

    @extend_schema(request=NewProjectSerializer, responses={201: ProjectSerializer})
    def post(self, request: Request) -> Response:
        """Makes a project, with you as its facilitator and its first round open."""
        if getattr(request.auth, "project_id", None):
            raise PermissionDenied("This token is limited to one project.")
        values = validated(NewProjectSerializer, request.data)
        return _answer(create_project(user=request.user, **values), 201)  # type: ignore[arg-type]


class ProjectDetail(ProjectView):
    @extend_schema(responses=ProjectSerializer)
    def get(self, request: Request) -> Response:
        """Read the project."""
        return _answer(self.member)

    @extend_schema(request=ProjectEditSerializer, parameters=[IF_MATCH], responses=ProjectSerializer)
    def patch(self, request: Request) -> Response:
        """Change the project."""
        values = validated(ProjectEditSerializer, request.data, partial=True)
        update_project(actor=self.member, version=expected_version(request), **values)
        return _answer(self.member)

    @extend_schema(parameters=[IF_MATCH], responses={204: None})
    def delete(self, request: Request) -> Response:
        """Archives the project. It can still be read, and restored."""
        set_project_archived(actor=self.member, archived=True, version=expected_version(request))
        return Response(status=204)


class ProjectRestore(ProjectView):
    @extend_schema(request=None, responses=ProjectSerializer, tags=["projects"])
    def post(self, request: Request) -> Response:
        """Brings an archived project back."""
        set_project_archived(actor=self.member, archived=False)
        return _answer(self.member)
