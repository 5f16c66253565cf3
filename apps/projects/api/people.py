from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core import limits
from apps.core.api import IdField, NumberField, expected_version, validated, versioned
from apps.core.schema import IF_MATCH
from apps.projects.access import require_facilitator
from apps.projects.api.base import ProjectView
from apps.projects.models import Invitation, Member, Role, Seat
from apps.projects.services import invitations, members, seats


class RoleSerializer(serializers.Serializer[Any]):
    role = serializers.ChoiceField(Role.choices)


class MemberSerializer(RoleSerializer):
    id = serializers.IntegerField(read_only=True)
    user = serializers.IntegerField(source="user_id", read_only=True)
    username = serializers.CharField(source="user.username", max_length=150)
    name = serializers.CharField(source="user.display_name", read_only=True)
    version = serializers.IntegerField(read_only=True)


class SeatSerializer(serializers.Serializer[Seat]):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=limits.NAME_CHARACTERS)
    weight = NumberField(min_value=0, max_value=seats.MAX_WEIGHT, required=False)
    user = IdField(source="user_id", allow_null=True, required=False, help_text="A member's `user`.")
    version = serializers.IntegerField(read_only=True)


class SeenSeatSerializer(SeatSerializer):
    """A seat as the member in the context may know it."""

    weight = NumberField(allow_null=True, help_text="Null for another's seat where raters are anonymous.")
    version = serializers.IntegerField(read_only=True, help_text="0 where `weight` is null.")

    def to_representation(self, seat: Seat) -> dict[str, Any]:
        # The version would tell whose weight has been edited.
        hidden = {} if self.context["member"].knows_seat(seat.pk) else {"weight": None, "version": 0}
        return super().to_representation(seat) | hidden


class InvitationSerializer(serializers.Serializer[Invitation]):
    id = serializers.IntegerField(read_only=True)
    role = serializers.ChoiceField(Role.choices)
    email = serializers.EmailField(max_length=254, required=False, allow_blank=True)
    seat = IdField(source="seat_id", allow_null=True, required=False)
    expires_at = serializers.DateTimeField(read_only=True)


class InvitationLinkSerializer(InvitationSerializer):
    url = serializers.CharField(help_text="Given this once.")


def _member(member: Member, code: int = 200) -> Response:
    return versioned(MemberSerializer(member).data, member.version, code)


def _seat(seat: Seat, code: int = 200) -> Response:
    return versioned(SeatSerializer(seat).data, seat.version, code)


class Members(ProjectView):
    @extend_schema(responses=MemberSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the members."""
        return self.paged(self.member.project.members.select_related("user"), MemberSerializer)

    @extend_schema(request=MemberSerializer, responses={201: MemberSerializer})
    def post(self, request: Request) -> Response:
        """Adds an existing account. An expert gets a seat of weight 1."""
        values = validated(MemberSerializer, request.data)
        return _member(
            members.add_member(actor=self.member, username=values["user"]["username"], role=values["role"]), 201
        )


class MemberDetail(ProjectView):
    @extend_schema(responses=MemberSerializer)
    def get(self, request: Request, member_id: int) -> Response:
        """Read a member."""
        return _member(get_object_or_404(self.member.project.members, pk=member_id))

    @extend_schema(request=RoleSerializer, parameters=[IF_MATCH], responses=MemberSerializer)
    def patch(self, request: Request, member_id: int) -> Response:
        """Change a member's role."""
        role, version = validated(RoleSerializer, request.data)["role"], expected_version(request)
        return _member(members.change_role(actor=self.member, member_id=member_id, role=role, version=version))

    @extend_schema(parameters=[IF_MATCH], responses={204: None})
    def delete(self, request: Request, member_id: int) -> Response:
        """Remove a member. Ends their access at once. Their seat and its ratings stay."""
        members.remove_member(actor=self.member, member_id=member_id, version=expected_version(request))
        return Response(status=204)


class Seats(ProjectView):
    @extend_schema(responses=SeenSeatSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the panel's seats."""
        page: Any = self.paginate_queryset(self.member.project.seats.all())
        return self.get_paginated_response(SeenSeatSerializer(page, many=True, context={"member": self.member}).data)

    @extend_schema(request=SeatSerializer, responses={201: SeatSerializer})
    def post(self, request: Request) -> Response:
        """Adds a seat. A facilitator takes one by naming their own `user`."""
        return _seat(seats.add_seat(actor=self.member, **validated(SeatSerializer, request.data)), 201)


class SeatDetail(ProjectView):
    @extend_schema(responses=SeenSeatSerializer)
    def get(self, request: Request, seat_id: int) -> Response:
        """Read a seat."""
        seat = get_object_or_404(self.member.project.seats, pk=seat_id)
        seen = SeenSeatSerializer(seat, context={"member": self.member}).data
        return versioned(seen, seen["version"])

    @extend_schema(request=SeatSerializer, parameters=[IF_MATCH], responses=SeatSerializer)
    def patch(self, request: Request, seat_id: int) -> Response:
        """Change a seat. A weight of 0 keeps the seat's ratings out of the results."""
        values = validated(SeatSerializer, request.data, partial=True)
        return _seat(seats.update_seat(actor=self.member, seat_id=seat_id, version=expected_version(request), **values))


class Invitations(ProjectView):
    @extend_schema(responses=InvitationSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the invitations that can still be used."""
        require_facilitator(self.member)
        return self.paged(invitations.open_invitations().filter(project=self.member.project), InvitationSerializer)

    @extend_schema(request=InvitationSerializer, responses={201: InvitationLinkSerializer})
    def post(self, request: Request) -> Response:
        """Makes a link that lets one person join, within 14 days."""
        invitation, path = invitations.invite(actor=self.member, **validated(InvitationSerializer, request.data))
        return Response({**InvitationSerializer(invitation).data, "url": request.build_absolute_uri(path)}, status=201)


class InvitationDetail(ProjectView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, invitation_id: int) -> Response:
        """Revoke an invitation."""
        invitations.withdraw_invitation(actor=self.member, invitation_id=invitation_id)
        return Response(status=204)
