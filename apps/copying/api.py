from typing import Any

from django.core.exceptions import PermissionDenied
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.copying.services import copy_project
from apps.core import limits
from apps.core.api import validated, versioned
from apps.projects.api.base import ProjectView
from apps.projects.api.projects import ProjectSerializer
from apps.projects.models import Role


class ProjectCopySerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=limits.NAME_CHARACTERS)
    description = serializers.CharField(max_length=limits.FIELD_CHARACTERS, required=False, allow_blank=True)
    ratings = serializers.BooleanField(
        default=False, help_text="Each seat's if you may know the raters, else the pooled values. 403 in a blind round."
    )


class Copies(ProjectView):
    writers = tuple(Role)

    @extend_schema(request=ProjectCopySerializer, responses={201: ProjectSerializer}, tags=["projects"])
    def post(self, request: Request) -> Response:
        """Starts a project from this one, with you as its facilitator."""
        if getattr(request.auth, "project_id", None):
            raise PermissionDenied("This token is limited to one project.")
        member = copy_project(source=self.member, **validated(ProjectCopySerializer, request.data))
        return versioned(ProjectSerializer(member).data, member.project.version, 201)
