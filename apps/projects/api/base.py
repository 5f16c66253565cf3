from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from rest_framework.generics import GenericAPIView
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from apps.projects.access import membership, require_role
from apps.projects.models import Member, Role
from apps.projects.selectors import memberships_of


def reachable_memberships(request: Request) -> QuerySet[Member]:
    """The caller's, or the one that their token is limited to."""
    only = getattr(request.auth, "project_id", None)
    memberships = memberships_of(request.user)
    return memberships.filter(project=only) if only else memberships


class ProjectView(GenericAPIView[Any]):
    """A route below projects/ID/. Handlers get the rest of the path's arguments, and `self.member`."""

    member: Member
    # Services decide who may write. This only makes a 403 come before a complaint about the body.
    writers: tuple[Role, ...] = (Role.FACILITATOR,)

    def dispatch(self, request: Any, *arguments: Any, **path: Any) -> Any:
        self.project_id = path.pop("project_id")
        return super().dispatch(request, *arguments, **path)

    def initial(self, request: Request, *arguments: Any, **path: Any) -> None:
        super().initial(request, *arguments, **path)
        if getattr(request.auth, "project_id", None) not in (None, self.project_id):
            raise Http404
        self.member = membership(request.user, self.project_id)
        if request.method not in SAFE_METHODS and hasattr(self, str(request.method).lower()):
            require_role(self.member, *self.writers)

    def get_serializer_context(self) -> dict[str, Any]:
        return {"request": self.request, "member": getattr(self, "member", None)}

    def paged(self, rows: Any, serializer: type[BaseSerializer[Any]]) -> Response:
        page = self.paginate_queryset(rows)
        return self.get_paginated_response(serializer(page, many=True, context=self.get_serializer_context()).data)
