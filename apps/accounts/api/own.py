"""The caller's own profile, password and tokens."""

from typing import Any, cast

from allauth.core import ratelimit
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import exceptions, generics, permissions, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.accounts.models import Token, User
from apps.accounts.services import people, tokens
from apps.core import limits
from apps.core.api import IdField, expected_version, validated, versioned
from apps.core.errors import invalid
from apps.core.schema import IF_MATCH


class WholeAccount(permissions.IsAuthenticated):
    message = "This token is limited to one project."

    def has_permission(self, request: Request, view: APIView) -> bool:
        return super().has_permission(request, view) and getattr(request.auth, "project_id", None) is None


class ProfileSerializer(serializers.Serializer[User]):
    id = serializers.IntegerField(read_only=True)
    username = serializers.CharField(read_only=True)
    name = serializers.CharField(max_length=limits.NAME_CHARACTERS, allow_blank=True, required=False)
    email = serializers.CharField(max_length=people.EMAIL_CHARACTERS, allow_blank=True, required=False)
    admin = serializers.BooleanField(source="is_superuser", read_only=True)


class PasswordChangeSerializer(serializers.Serializer[Any]):
    current_password = serializers.CharField(trim_whitespace=False)
    password = serializers.CharField(trim_whitespace=False)


class TokenSerializer(serializers.Serializer[Token]):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=limits.NAME_CHARACTERS)
    prefix = serializers.CharField(read_only=True, help_text="How the secret begins.")
    read_only = serializers.BooleanField(default=False)  # type: ignore[assignment]
    project = IdField(source="project_id", allow_null=True, default=None, help_text="The only project it may reach.")
    days = serializers.IntegerField(
        min_value=1, max_value=tokens.MOST_DAYS, default=tokens.DEFAULT_DAYS, write_only=True
    )
    created_at = serializers.DateTimeField(read_only=True)
    expires_at = serializers.DateTimeField(read_only=True)
    last_used_at = serializers.DateTimeField(read_only=True, allow_null=True, help_text="To within ten minutes.")


class NewTokenSerializer(TokenSerializer):
    token = serializers.CharField(read_only=True, help_text="The secret. It is never shown again.")


@extend_schema(tags=["account"], responses=ProfileSerializer)
class Me(APIView):
    def get_permissions(self) -> list[permissions.BasePermission]:
        return [WholeAccount() if self.request.method == "PATCH" else permissions.IsAuthenticated()]

    @extend_schema(summary="Whose token this is")
    def get(self, request: Request) -> Response:
        user = cast(User, request.user)
        return versioned(ProfileSerializer(user).data, user.version)

    @extend_schema(summary="Change your name or email address", request=ProfileSerializer, parameters=[IF_MATCH])
    def patch(self, request: Request) -> Response:
        values = validated(ProfileSerializer, request.data)
        people.update_profile(user=cast(User, request.user), version=expected_version(request), **values)
        return self.get(request)


class Password(APIView):
    permission_classes = [WholeAccount]

    @extend_schema(
        tags=["account"], summary="Change your password", request=PasswordChangeSerializer, responses={204: None}
    )
    def put(self, request: Request) -> Response:
        user, change = cast(User, request.user), validated(PasswordChangeSerializer, request.data)
        if not ratelimit.consume(request, action="change_password", user=user):
            raise exceptions.Throttled(60)
        if not user.check_password(change["current_password"]):
            raise invalid("current_password", "That is not your current password.")
        people.set_password(user=user, password=change["password"])
        return Response(status=status.HTTP_204_NO_CONTENT)


class OwnTokens(generics.GenericAPIView[Token]):
    permission_classes = [WholeAccount]
    serializer_class = TokenSerializer
    queryset = Token.objects.none()
    lookup_url_kwarg = "token_id"

    def get_queryset(self) -> QuerySet[Token]:
        return Token.objects.filter(user=cast(User, self.request.user))


@extend_schema(tags=["account"])
@extend_schema_view(get=extend_schema(summary="Your tokens"))
class Tokens(OwnTokens, generics.ListAPIView[Token]):
    @extend_schema(summary="Make a token", responses={201: NewTokenSerializer})
    def post(self, request: Request) -> Response:
        token, secret = tokens.make_token(user=cast(User, request.user), **validated(TokenSerializer, request.data))
        body = {**TokenSerializer(token).data, "token": secret}
        return Response(body, status=status.HTTP_201_CREATED, headers={"Cache-Control": "no-store"})


@extend_schema(tags=["account"])
@extend_schema_view(get=extend_schema(summary="One of your tokens"), delete=extend_schema(summary="Revoke a token"))
class OneToken(OwnTokens, generics.RetrieveDestroyAPIView[Token]):
    pass
