from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core import limits
from apps.core.api import MAX_ID, IdField, expected_version, validated, versioned
from apps.core.schema import IF_MATCH
from apps.projects.api.base import ProjectView
from apps.projects.api.factors import TopicQuery
from apps.projects.models import Topic
from apps.ratings import selectors
from apps.ratings.api.fields import SubjectFields, ValueField, take_subject, topic_of
from apps.ratings.challenges import challenged_values
from apps.ratings.models import AgreedValue, Round
from apps.ratings.services import agreement, rounds
from apps.ratings.subjects import Subjects, effect_subject


class RoundSerializer(TopicQuery):
    id = serializers.IntegerField(read_only=True)
    number = serializers.IntegerField(read_only=True)
    subjects = serializers.ListField(
        source="main_ids",
        child=IdField(),
        max_length=limits.LINES,
        default=None,
        allow_null=True,
        help_text="The ids of its lines or subsystems. Null is all of them, later ones too.",
    )
    effects = serializers.ListField(
        source="effect_ids",
        child=IdField(),
        max_length=limits.LINES,
        default=None,
        allow_null=True,
        help_text="The ids of its effects, where severity is rated on those. Left out, they are those of its lines. "
        "Given without `subjects`, the round has no lines.",
    )
    blind = serializers.BooleanField(default=True)
    fresh = serializers.BooleanField(default=False, help_text="A cell's first new rating ends all its earlier ones.")
    reason = serializers.CharField(default="", allow_blank=True, max_length=limits.FIELD_CHARACTERS)
    opened_at = serializers.DateTimeField(read_only=True)
    closed_at = serializers.DateTimeField(read_only=True, allow_null=True)
    version = serializers.IntegerField(read_only=True)

    def to_representation(self, instance: Round) -> dict[str, Any]:
        return super().to_representation(instance) | {"reason": instance.worded_reason}


class RoundEditSerializer(serializers.Serializer[Any]):
    closed = serializers.BooleanField(required=False, help_text="True closes it, for good.")
    blind = serializers.BooleanField(required=False)


def _answer(found: Round, code: int = 200) -> Response:
    return versioned(RoundSerializer(found).data, found.version, code)


class Rounds(ProjectView):
    @extend_schema(parameters=[TopicQuery], responses=RoundSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the rounds."""
        page = self.paginate_queryset(self.member.project.rounds.filter(topic=topic_of(request))) or []
        shown = selectors.with_visible_reasons(self.member, page)
        return self.get_paginated_response(RoundSerializer(shown, many=True).data)

    @extend_schema(request=RoundSerializer, responses={201: RoundSerializer})
    def post(self, request: Request) -> Response:
        """Opens another round. The present round of its lines must be closed."""
        values = validated(RoundSerializer, request.data)
        ids, effects = values.pop("main_ids"), values.pop("effect_ids")
        if effects is not None:
            ids = [*(ids or ()), *map(effect_subject, effects)]
        elif ids and values["topic"] == Topic.FMEA:
            ids = selectors.with_their_effects(self.member.project, ids)
        return _answer(rounds.open_round(actor=self.member, subject_ids=ids, **values), 201)


class RoundDetail(ProjectView):
    @extend_schema(responses=RoundSerializer)
    def get(self, request: Request, round_id: int) -> Response:
        """Read a round."""
        found = get_object_or_404(self.member.project.rounds, pk=round_id)
        return _answer(selectors.with_visible_reasons(self.member, [found])[0])

    @extend_schema(request=RoundEditSerializer, parameters=[IF_MATCH], responses=RoundSerializer)
    def patch(self, request: Request, round_id: int) -> Response:
        """Change or close a round."""
        values, version = validated(RoundEditSerializer, request.data), expected_version(request)
        return _answer(rounds.update_round(actor=self.member, round_id=round_id, version=version, **values))


class ProgressSerializer(serializers.Serializer[Any]):
    seat = serializers.IntegerField(source="seat.pk", allow_null=True, help_text="Null where raters are anonymous.")
    expert = serializers.CharField(source="seat.name", allow_null=True)
    done = serializers.IntegerField()
    total = serializers.IntegerField(help_text="Lines and effects together, or subsystems.")


class Progress(ProjectView):
    @extend_schema(parameters=[TopicQuery], responses=ProgressSerializer(many=True), tags=["rounds"])
    def get(self, request: Request) -> Response:
        """How far each seat is in the open rounds, or else got in the last."""
        topic = topic_of(request)
        subjects = selectors.latest_subjects(self.member.project, topic)
        return self.paged(selectors.progress(self.member, topic, subjects), ProgressSerializer)


class AgreeSerializer(SubjectFields):
    factor = serializers.CharField(max_length=20)
    value = ValueField()
    reason = serializers.CharField(max_length=limits.FIELD_CHARACTERS)
    replaces = serializers.IntegerField(
        required=False,
        min_value=0,
        max_value=MAX_ID,
        help_text="The id of the cell's agreed value as you last saw it, or 0 for none. If another stands: 412.",
    )


class AgreedValueSerializer(SubjectFields):
    id = serializers.IntegerField()
    factor = serializers.CharField(source="factor.key")
    value = serializers.FloatField()
    reason = serializers.CharField(source="worded_reason")
    round = serializers.IntegerField(source="round_id")
    recorded_by = serializers.CharField(source="recorded_by.username")
    recorded_at = serializers.DateTimeField()
    challenged = serializers.SerializerMethodField(help_text="Ratings given after it say otherwise.")

    def get_challenged(self, agreed: AgreedValue) -> bool:
        return (agreed.subject_id, agreed.factor_id) in self.context.get("challenged", ())

    def to_representation(self, agreed: AgreedValue) -> dict[str, Any]:
        return self.context["subjects"].reference(agreed.subject_id) | super().to_representation(agreed)


class AgreedValues(ProjectView):
    @extend_schema(parameters=[TopicQuery], responses=AgreedValueSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The values that stand in place of the panel's mean."""
        topic = topic_of(request)
        page = self.paginate_queryset(selectors.agreed_values(self.member, topic)) or []
        page = selectors.with_visible_reasons(self.member, page)
        project = self.member.project
        context = {"challenged": challenged_values(project, topic), "subjects": Subjects(project, topic)}
        return self.get_paginated_response(AgreedValueSerializer(page, many=True, context=context).data)

    @extend_schema(parameters=[TopicQuery], request=AgreeSerializer, responses={201: AgreedValueSerializer})
    def post(self, request: Request) -> Response:
        """Records one, in place of any earlier one for that cell. The cell's round must be closed."""
        topic, values = topic_of(request), validated(AgreeSerializer, request.data)
        subject = take_subject(values, topic)
        agreed = agreement.agree_value(actor=self.member, topic=topic, subject_id=subject, **values)
        context = {"subjects": Subjects(self.member.project, topic)}
        return Response(AgreedValueSerializer(agreed, context=context).data, status=201)


class AgreedValueDetail(ProjectView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, agreed_id: int) -> Response:
        """Withdraws it, so that the panel's mean counts again."""
        agreement.withdraw_agreed_value(actor=self.member, agreed_id=agreed_id)
        return Response(status=204)
