from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core import limits
from apps.core.api import IdField, expected_version, refuse_condition, validated, versioned
from apps.core.errors import invalid
from apps.core.schema import IF_MATCH
from apps.projects.api.base import ProjectView, reachable_memberships
from apps.projects.models import Project
from apps.worksheets import selectors, services
from apps.worksheets.models import Item, Line


def _text(source: str, **options: Any) -> serializers.CharField:
    options = {"max_length": limits.FIELD_CHARACTERS, "required": False, "allow_blank": True, **options}
    return serializers.CharField(source=f"texts.{source}", **options)


class LineSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    ref = _text(
        "ref", max_length=limits.REF_CHARACTERS, help_text="Unique in the project. Numbered for you if left out."
    )
    item = _text("item", help_text="A path in the tree of items: `Pump > Seal`.")
    function = _text("function")
    failure_mode = _text("failure_mode", required=True, allow_blank=False)
    effect = _text("effect")
    cause = _text("cause")
    prevention = _text("prevention")
    detection = _text("detection")
    characteristic = _text("characteristic")
    extra = serializers.SerializerMethodField(help_text="Imported columns that have no field, as [heading, text].")
    version = serializers.IntegerField(read_only=True)
    archived_at = serializers.DateTimeField(read_only=True, allow_null=True)

    def get_extra(self, line: Line) -> list[list[str]]:
        return selectors.kept_columns(self.context["member"], line)

    def to_representation(self, line: Line) -> dict[str, Any]:
        shown = selectors.shown_characteristic(self.context["member"], line.characteristic)
        return super().to_representation(line) | {"characteristic": shown}


class LineEditSerializer(LineSerializer):
    everywhere = serializers.BooleanField(
        write_only=True,
        required=False,
        help_text="Reword the item, function, mode or cause in all lines that share it.",
    )


class BulkLineSerializer(LineSerializer):
    version = IdField(required=False, help_text="The one that you read. If any line's is stale, the answer is 412.")


class LineQuery(serializers.Serializer[Any]):
    search = serializers.CharField(default="", allow_blank=True, max_length=limits.FIELD_CHARACTERS)
    item = serializers.CharField(default="", allow_blank=True, help_text="An item's path; those below it count too.")
    lacks = serializers.ChoiceField(list(selectors.GAPS), required=False)
    archived = serializers.BooleanField(default=False, help_text="List the archived lines instead.")


class ItemSerializer(serializers.Serializer[Item]):
    id = serializers.IntegerField()
    parent = serializers.IntegerField(source="parent_id", allow_null=True)  # type: ignore[assignment]
    path = serializers.CharField()
    function = serializers.CharField()


class SuggestionQuery(serializers.Serializer[Any]):
    field = serializers.ChoiceField(["failure_mode", "cause"])
    text = serializers.CharField(max_length=limits.FIELD_CHARACTERS)


class SuggestionsSerializer(serializers.Serializer[Any]):
    suggestions = serializers.ListField(child=serializers.CharField())


class LineView(ProjectView):
    def answer(self, line: Line, code: int = 200) -> Response:
        return versioned(LineSerializer(line, context=self.get_serializer_context()).data, line.version, code)


class Lines(LineView):
    @extend_schema(parameters=[LineQuery], responses=LineSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the lines, in worksheet order."""
        query = validated(LineQuery, request.query_params)
        lines = selectors.lines_of(self.member.project, archived=query.pop("archived"))
        return self.paged(selectors.filter_lines(lines, **query, blind=self.member.blind), LineSerializer)

    @extend_schema(request=LineSerializer, responses={201: LineSerializer})
    def post(self, request: Request) -> Response:
        """Add a line."""
        return self.answer(
            services.add_line(actor=self.member, **validated(LineSerializer, request.data)["texts"]), 201
        )


class LinesInBulk(ProjectView):
    pagination_class = None

    @extend_schema(request=BulkLineSerializer(many=True), responses=LineSerializer(many=True))
    def put(self, request: Request) -> Response:
        """Adds up to 1,000 lines, all or none. One whose `ref` exists is changed instead, in the fields given."""
        if isinstance(request.data, list) and len(request.data) > limits.LINES_PER_REQUEST:
            raise invalid("lines", f"A request is limited to {limits.LINES_PER_REQUEST:,} lines.")
        refuse_condition(request, "Give each line's `version` instead.")
        given = validated(BulkLineSerializer, request.data, many=True)
        drafts = [line["texts"] for line in given]
        versions = {line["texts"].get("ref", ""): line["version"] for line in given if "version" in line}
        ids = services.save_lines(actor=self.member, drafts=drafts, update=True, versions=versions).ids
        lines = selectors.lines_of(self.member.project, archived=None).in_bulk(ids)
        return Response(
            LineSerializer([lines[pk] for pk in ids], many=True, context=self.get_serializer_context()).data
        )


class LineDetail(LineView):
    @extend_schema(responses=LineSerializer)
    def get(self, request: Request, line_id: int) -> Response:
        """Read a line."""
        return self.answer(get_object_or_404(selectors.lines_of(self.member.project, archived=None), pk=line_id))

    @extend_schema(request=LineEditSerializer, parameters=[IF_MATCH], responses=LineSerializer)
    def patch(self, request: Request, line_id: int) -> Response:
        """Change a line."""
        values = validated(LineEditSerializer, request.data, partial=True)
        values |= values.pop("texts", {})
        version = expected_version(request)
        return self.answer(services.update_line(actor=self.member, line_id=line_id, version=version, **values))

    @extend_schema(parameters=[IF_MATCH], responses={204: None})
    def delete(self, request: Request, line_id: int) -> Response:
        """Archives the line. It keeps its ratings, and can be restored."""
        services.set_line_archived(actor=self.member, line_id=line_id, archived=True, version=expected_version(request))
        return Response(status=204)


class LineRestore(LineView):
    @extend_schema(request=None, responses=LineSerializer)
    def post(self, request: Request, line_id: int) -> Response:
        """Bring an archived line back."""
        return self.answer(services.set_line_archived(actor=self.member, line_id=line_id, archived=False))


class Items(ProjectView):
    @extend_schema(responses=ItemSerializer(many=True), tags=["lines"])
    def get(self, request: Request) -> Response:
        """The tree of items. Items are made by naming them on a line."""
        return self.paged(self.member.project.items.order_by("id"), ItemSerializer)


class Suggestions(GenericAPIView[Any]):
    @extend_schema(parameters=[SuggestionQuery], responses=SuggestionsSerializer, tags=["lines"])
    def get(self, request: Request) -> Response:
        """Failure modes or causes like the text, from all the projects that you may see."""
        projects = Project.objects.filter(pk__in=reachable_memberships(request).values("project"))
        query = validated(SuggestionQuery, request.query_params)
        return Response({"suggestions": selectors.suggestions(projects, **query)})
