"""Accounts, for administrators."""

from typing import Any, cast

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts import selectors
from apps.accounts.api.own import ProfileSerializer, WholeAccount
from apps.accounts.models import User
from apps.accounts.services import entry, people
from apps.core.api import expected_version, validated, versioned
from apps.core.schema import IF_MATCH


class PersonChangeSerializer(ProfileSerializer):
    admin = serializers.BooleanField(required=False)
    active = serializers.BooleanField(required=False, help_text="False stops sign-in, sessions and tokens at once.")


class NewPersonSerializer(ProfileSerializer):
    username = serializers.CharField(max_length=people.USERNAME_CHARACTERS)
    password = serializers.CharField(
        trim_whitespace=False, allow_null=True, default=None, help_text="Leave it out, and hand over a password link."
    )
    admin = serializers.BooleanField(default=False)


class PersonSerializer(ProfileSerializer):
    active = serializers.BooleanField(source="is_active")
    two_step = serializers.BooleanField()
    single_sign_on = serializers.BooleanField()
    last_signed_in_at = serializers.DateTimeField(source="last_login", allow_null=True)


class PasswordLinkSerializer(serializers.Serializer[Any]):
    url = serializers.CharField(help_text="Works once, within three days.")


class PeopleView(generics.GenericAPIView[User]):
    permission_classes = [WholeAccount]
    serializer_class = PersonSerializer
    queryset = User.objects.none()
    lookup_url_kwarg = "user_id"

    @property
    def by(self) -> User:
        return cast(User, self.request.user)

    def get_queryset(self) -> QuerySet[User]:
        return selectors.people(by=self.by, search=self.request.query_params.get("search", ""))

    def answer(self, user: User, code: int = status.HTTP_200_OK) -> Response:
        person = selectors.people(by=self.by).get(id=user.id)
        return versioned(PersonSerializer(person).data, person.version, code)


@extend_schema(tags=["people"])
@extend_schema_view(
    get=extend_schema(
        summary="Every account (administrators only)",
        parameters=[OpenApiParameter("search", description="Part of a username, name or email address.")],
    )
)
class People(PeopleView, generics.ListAPIView[User]):
    @extend_schema(summary="Make an account", request=NewPersonSerializer, responses={201: PersonSerializer})
    def post(self, request: Request) -> Response:
        people.require_administrator(self.by)
        user = people.create_user(**validated(NewPersonSerializer, request.data))
        return self.answer(user, status.HTTP_201_CREATED)


@extend_schema(tags=["people"])
class Person(PeopleView):
    @extend_schema(summary="One account")
    def get(self, request: Request, user_id: int) -> Response:
        return self.answer(self.get_object())

    @extend_schema(summary="Change or deactivate an account", request=PersonChangeSerializer, parameters=[IF_MATCH])
    def patch(self, request: Request, user_id: int) -> Response:
        user, values = self.get_object(), validated(PersonChangeSerializer, request.data)
        return self.answer(people.update_person(by=self.by, user=user, version=expected_version(request), **values))


class PasswordLink(PeopleView):
    @extend_schema(
        tags=["people"],
        summary="Make a link that sets the password",
        request=None,
        responses={201: PasswordLinkSerializer},
    )
    def post(self, request: Request, user_id: int) -> Response:
        url = entry.password_link(by=self.by, user=self.get_object(), request=request)
        return Response({"url": url}, status=status.HTTP_201_CREATED, headers={"Cache-Control": "no-store"})


class TwoStep(PeopleView):
    @extend_schema(tags=["people"], summary="Turn off two-step sign-in, after a lost phone", responses={204: None})
    def delete(self, request: Request, user_id: int) -> Response:
        people.remove_second_factor(by=self.by, user=self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)
