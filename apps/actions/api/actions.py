from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from apps.actions.models import Action, Kind, Status
from apps.actions.selectors import actions as selectors
from apps.actions.services.actions import add_action, update_action
from apps.actions.services.reratings import rerate
from apps.core import limits
from apps.core.api import IdField, NumberField, expected_version, validated, versioned
from apps.core.schema import IF_MATCH
from apps.projects.api.base import ProjectView, reachable_memberships
from apps.projects.models import Role
from apps.worksheets.selectors import lines_of


def _text(limit: int = limits.FIELD_CHARACTERS, **options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=limit, **{"required": False, "allow_blank": True, **options})


class ActionEditSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(Kind.values, required=False, help_text="Prevention if left out.")
    description = _text(required=True, allow_blank=False)
    owner = _text(150, allow_null=True, help_text="A member's user name.")
    owner_name = _text(limits.NAME_CHARACTERS, help_text="Instead of `owner`, for someone without an account.")
    due = serializers.DateField(required=False, allow_null=True)
    status = serializers.ChoiceField(
        Status.values, required=False, help_text="`done` needs evidence, and sends the lines back to the panel."
    )
    evidence = _text()
    completed = serializers.DateField(required=False, allow_null=True, help_text="The day it became done, if left out.")
    target_o = NumberField(required=False, allow_null=True)
    target_d = NumberField(required=False, allow_null=True)


class NewActionSerializer(ActionEditSerializer):
    line = IdField(source="line_id")
    on_cause = serializers.BooleanField(default=False, help_text="Put it on the line's cause, and so on all its lines.")


class ActionSerializer(serializers.Serializer[Action]):
    id = serializers.IntegerField()
    project = serializers.IntegerField(source="project_id")
    number = serializers.IntegerField()
    line = serializers.IntegerField(source="line_id", allow_null=True, help_text="Null for an action on a cause.")
    cause = serializers.CharField(source="cause.name", allow_null=True, help_text="Null for an action on one line.")
    kind = serializers.ChoiceField(Kind.values)
    description = serializers.CharField()
    owner = serializers.CharField(source="owner.username", allow_null=True)
    owner_name = serializers.CharField(help_text="For an owner without an account.")
    due = serializers.DateField(allow_null=True)
    overdue = serializers.BooleanField(source="is_overdue")
    status = serializers.ChoiceField(Status.values)
    evidence = serializers.CharField()
    completed = serializers.DateField(allow_null=True)
    target_o = serializers.FloatField(allow_null=True, help_text="Null for an expert in a blind round.")
    target_d = serializers.FloatField(allow_null=True, help_text="Null for an expert in a blind round.")
    unread = serializers.DictField(child=serializers.CharField(), help_text="Imported words that fit no field.")
    created_at = serializers.DateTimeField()
    version = serializers.IntegerField()

    def to_representation(self, action: Action) -> dict[str, Any]:
        member = self.context.get("member") or self.context["members"][action.project_id]
        return super().to_representation(action) | (dict.fromkeys(selectors.TARGETS) if member.blind else {})


class AnyActionQuery(serializers.Serializer[Any]):
    status = serializers.ChoiceField(
        list(selectors.SHOWN), required=False, help_text="`pending` is open or in progress."
    )
    mine = serializers.BooleanField(default=False)
    search = _text(default="")


class ActionQuery(AnyActionQuery):
    line = IdField(required=False, help_text="Those on this line, or on its cause.")


class ActionLineSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    ref = serializers.CharField()


def _filtered(request: Request, actions: Any, query: dict[str, Any]) -> Any:
    return selectors.filter_actions(actions, owner=request.user if query.pop("mine") else None, **query)


class AllActions(GenericAPIView[Any]):
    @extend_schema(parameters=[AnyActionQuery], responses=ActionSerializer(many=True), operation_id="all_actions_list")
    def get(self, request: Request) -> Response:
        """List the actions of all your projects. Those still to do come first, by due date."""
        memberships = reachable_memberships(request)
        context = {"members": {member.project_id: member for member in memberships}}
        actions = selectors.actions_across(memberships.filter(project__in=context["members"]))
        actions = _filtered(request, actions, validated(AnyActionQuery, request.query_params))
        page = self.paginate_queryset(selectors.soonest_first(actions))
        return self.get_paginated_response(ActionSerializer(page, many=True, context=context).data)  # type: ignore[arg-type]


class ActionView(ProjectView):
    def find(self, action_id: int) -> Action:
        return get_object_or_404(selectors.actions_of(self.member.project), pk=action_id)

    def answer(self, action: Action, code: int = 200) -> Response:
        # Finishing it may just have opened a blind round.
        self.member.project.refresh_from_db()
        return versioned(ActionSerializer(action, context=self.get_serializer_context()).data, action.version, code)


class Actions(ActionView):
    @extend_schema(parameters=[ActionQuery], responses=ActionSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the actions, by number. An action on an archived line is left out until the line is restored."""
        query, project = validated(ActionQuery, request.query_params), self.member.project
        actions = selectors.actions_of(project)
        if "line" in query:
            line = get_object_or_404(lines_of(project), pk=query.pop("line"))
            actions = actions.filter(pk__in=selectors.actions_on(line).values("id"))
        return self.paged(_filtered(request, actions, query), ActionSerializer)

    @extend_schema(request=NewActionSerializer, responses={201: ActionSerializer})
    def post(self, request: Request) -> Response:
        """Add an action."""
        return self.answer(add_action(actor=self.member, **validated(NewActionSerializer, request.data)), 201)


class ActionDetail(ActionView):
    writers = tuple(Role)

    @extend_schema(responses=ActionSerializer)
    def get(self, request: Request, action_id: int) -> Response:
        """Read an action."""
        return self.answer(self.find(action_id))

    @extend_schema(request=ActionEditSerializer, parameters=[IF_MATCH], responses=ActionSerializer)
    def patch(self, request: Request, action_id: int) -> Response:
        """Change an action.

        Its owner, in any role, may change `status`, `evidence`, `due` and `completed`. To drop it, cancel it.
        """
        selectors.require_say(self.member, self.find(action_id))
        values = validated(ActionEditSerializer, request.data, partial=True)
        version = expected_version(request)
        return self.answer(update_action(actor=self.member, action_id=action_id, version=version, **values))


class ActionLines(ActionView):
    @extend_schema(responses=ActionLineSerializer(many=True))
    def get(self, request: Request, action_id: int) -> Response:
        """The action's line, or the lines that have its cause. Once it is done, those that it had then."""
        return self.paged(selectors.lines_under(self.find(action_id)), ActionLineSerializer)


class ActionRerate(ActionView):
    @extend_schema(request=None, responses=ActionSerializer)
    def post(self, request: Request, action_id: int) -> Response:
        """Sends the lines back to the panel, for an action that was imported as done or not rated since."""
        return self.answer(rerate(actor=self.member, action_id=action_id))
