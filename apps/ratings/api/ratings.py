from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core import limits
from apps.core.api import IdField, NumberField, refuse_condition, validated
from apps.core.errors import Conflict
from apps.projects.api.base import ProjectView
from apps.projects.api.factors import TopicQuery
from apps.projects.models import Role
from apps.ratings import selectors
from apps.ratings.api.fields import SubjectFields, ValueField, take_subject
from apps.ratings.cards import cards
from apps.ratings.services.ratings import Entry, check_count, require_seat, set_ratings
from apps.ratings.subjects import Subjects, effect_subject

MOST_CARDS = 100


class ReplacedSerializer(serializers.Serializer[Any]):
    rated = serializers.BooleanField(required=False, help_text="Whether you had rated or skipped it in this round.")
    value = NumberField(required=False, allow_null=True)
    low = NumberField(required=False, allow_null=True)
    high = NumberField(required=False, allow_null=True)
    comment = serializers.CharField(required=False, allow_blank=True, max_length=limits.FIELD_CHARACTERS)


class EntrySerializer(SubjectFields):
    factor = serializers.CharField(max_length=20, help_text="The factor's key: S, O, D, …")
    value = ValueField(
        required=False,
        allow_null=True,
        help_text="A number on the scale, or a level's label. Null skips the factor, and withdraws an earlier rating. "
        "Leave it out to send a `comment` alone: your latest rating then stays as it is.",
    )
    low = NumberField(required=False, allow_null=True, help_text="The low end of a range, for an unsure rating.")
    high = NumberField(required=False, allow_null=True)
    comment = serializers.CharField(required=False, allow_blank=True, max_length=limits.FIELD_CHARACTERS)
    round = IdField(required=False, source="round_id", help_text="If given, it is refused in any other round.")
    top = NumberField(required=False, help_text="If given, it is refused unless this is the scale's highest value.")
    replaces = ReplacedSerializer(
        required=False,
        help_text="What you last saw of your own rating in this round. If a part that is named here has changed since, "
        "and the entry would overwrite it, the entry is refused.",
    )

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if "value" in values:
            return values
        if "comment" not in values or values.get("low") is not None or values.get("high") is not None:
            raise serializers.ValidationError({"value": "This field is required."})
        return values | {"value": None, "comment_only": True}


class RatingSerializer(SubjectFields):
    factor = serializers.CharField()
    value = serializers.FloatField(allow_null=True, help_text="Null where the factor was skipped.")
    low = serializers.FloatField(allow_null=True)
    high = serializers.FloatField(allow_null=True)
    comment = serializers.CharField(allow_blank=True)
    round = serializers.IntegerField()
    mine = serializers.BooleanField()
    seat = serializers.IntegerField(allow_null=True, help_text="Null where the project keeps raters anonymous.")
    expert = serializers.CharField(allow_null=True, help_text="The seat's name.")
    rated_at = serializers.DateTimeField(allow_null=True)


class RatingQuery(TopicQuery, SubjectFields):
    line = IdField(required=False)
    effect = IdField(required=False)
    subsystem = IdField(required=False)
    factor = serializers.CharField(required=False, max_length=20)
    round = IdField(required=False, help_text="That round's ratings, instead of those that count now.")
    mine = serializers.BooleanField(default=False)


class SeatQuery(TopicQuery):
    seat = IdField(required=False, help_text="If given and not yours, the answer is 412.")


class SavedSerializer(serializers.Serializer[Any]):
    changed = serializers.IntegerField(help_text="How many ratings differed from those stored.")


class Ratings(ProjectView):
    writers = (Role.EXPERT, Role.FACILITATOR)

    @extend_schema(parameters=[RatingQuery], responses=RatingSerializer(many=True))
    def get(self, request: Request) -> Response:
        """One entry for each rating that you may see. While a blind round is open, an expert sees only their own."""
        query = validated(RatingQuery, request.query_params)
        subjects = Subjects(self.member.project, query["topic"])
        ratings = selectors.listed_ratings(
            self.member,
            query["topic"],
            subject_id=effect_subject(query["effect"]) if "effect" in query else query.get(subjects.main.noun),
            factor=query.get("factor"),
            round_id=query.get("round"),
            mine=query["mine"],
        )
        page = self.paginate_queryset(ratings) or []
        rows = [subjects.reference(rating.subject_id) | selectors.as_seen(self.member, rating) for rating in page]
        return self.get_paginated_response(RatingSerializer(rows, many=True).data)

    @extend_schema(parameters=[SeatQuery], request=EntrySerializer(many=True), responses=SavedSerializer)
    def put(self, request: Request) -> Response:
        """Sets your own ratings, all or none, up to 10,000 at once. Those that you do not name stay as they are."""
        refuse_condition(request, "Nobody else can set your ratings; `round` guards against a new round.")
        query, seat = validated(SeatQuery, request.query_params), require_seat(self.member)
        if query.get("seat", seat.pk) != seat.pk:
            raise Conflict("These ratings are another seat's. Sign in as the person who gave them.")
        check_count(len(request.data) if isinstance(request.data, list) else 0)
        entries = [
            Entry(take_subject(values, query["topic"], f"{index}."), **values)
            for index, values in enumerate(validated(EntrySerializer, request.data, many=True))
        ]
        return Response({"changed": set_ratings(actor=self.member, entries=entries, topic=query["topic"])})


class QueueSerializer(serializers.Serializer[Any]):
    subjects = serializers.ListField(child=serializers.IntegerField(), help_text="What can be rated now, in order.")
    done = serializers.ListField(child=serializers.IntegerField(), help_text="Those you have rated on every factor.")
    effects = serializers.ListField(child=serializers.IntegerField(), help_text="The effects that can be rated now.")
    effects_done = serializers.ListField(child=serializers.IntegerField(), help_text="Those you have rated.")
    effect_factors = serializers.ListField(
        child=serializers.CharField(), help_text="The keys of the factors that are rated on effects, and not on lines."
    )


class RatingQueue(ProjectView):
    @extend_schema(parameters=[TopicQuery], responses=QueueSerializer, tags=["ratings"])
    def get(self, request: Request) -> Response:
        """The ids of the lines and effects, or of the subsystems, in the open rounds."""
        topic, seat = validated(TopicQuery, request.query_params)["topic"], require_seat(self.member)
        subjects = selectors.open_subjects(self.member.project, topic)
        done = selectors.finished(self.member.project, topic, subjects, seat).get(seat.pk, ())
        return Response(
            {
                "subjects": [pk for pk in subjects if pk > 0],
                "done": [pk for pk in done if pk > 0],
                "effects": [-pk for pk in subjects if pk < 0],
                "effects_done": [-pk for pk in done if pk < 0],
                "effect_factors": Subjects(self.member.project, topic).effect_factors,
            }
        )


class CardQuery(TopicQuery):
    id = serializers.ListField(child=IdField(), default=list, max_length=MOST_CARDS, help_text="Lines or subsystems.")
    effect = serializers.ListField(child=IdField(), default=list, max_length=MOST_CARDS)

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if not (values["id"] or values["effect"]):
            raise serializers.ValidationError({"id": _("This field is required.")})
        return values


class CardRoundSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    number = serializers.IntegerField()
    reason = serializers.CharField(source="worded_reason", allow_blank=True)


class CardSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    type = serializers.CharField(help_text="`line`, `effect` or `subsystem`.")
    factors = serializers.ListField(child=serializers.CharField(), help_text="The keys of those that it is rated on.")
    ref = serializers.CharField(allow_blank=True)
    title = serializers.CharField()
    facts = serializers.ListField(child=serializers.ListField(child=serializers.CharField()))
    effects = serializers.ListField(child=serializers.IntegerField(), help_text="Those that give a line its severity.")
    round = CardRoundSerializer()
    group = serializers.ListField(child=serializers.DictField(), help_text="The open lines of the same failure mode.")
    ratings = serializers.DictField(help_text="By factor, what you have said in this round.")
    earlier = serializers.DictField(help_text="By factor, your value in an earlier round.")
    earlier_details = serializers.DictField(
        help_text="By factor, that value's `low`, `high` and `comment`, and any `new_comment` of yours in this round."
    )
    spread = serializers.DictField(help_text="By factor, the panel's ratings and comments when the last round closed.")


class RatingCards(ProjectView):
    pagination_class = None

    @extend_schema(parameters=[CardQuery], responses=CardSerializer(many=True), tags=["ratings"])
    def get(self, request: Request) -> Response:
        """What the Rate screen shows of those lines, effects or subsystems that are in an open round."""
        query = validated(CardQuery, request.query_params)
        ids = [*map(effect_subject, query["effect"]), *query["id"]]
        return Response(CardSerializer(cards(self.member, query["topic"], ids), many=True).data)
