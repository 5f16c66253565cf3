from typing import Any

from django.db.models import OuterRef, Subquery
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
from apps.projects.kinds.columns import COLUMNS
from apps.projects.models import Project
from apps.worksheets import selectors, services
from apps.worksheets.columns import visible_columns
from apps.worksheets.models import Function, Line

_HELP = {
    "ref": "Unique in the project. Numbered for you if left out.",
    "item": "A path in the tree of elements: `Pump > Seal`.",
    "failure_mode": "A new line needs this or `mode_id`.",
    "effect": "Where modes hold the effects: one to a line of text. Those that you send are added to the mode's.",
}


class TextField(serializers.CharField):
    def get_attribute(self, line: Line) -> Any:
        return self.parent.texts[self.field_name]  # type: ignore[attr-defined]


class ExtraField(serializers.ListField):
    def get_attribute(self, line: Line) -> Any:
        return selectors.own_texts(line, self.context["columns"])


class LineDraftSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    mode_id = IdField(required=False, help_text="It can be sent in place of `item`, `function` and `failure_mode`.")
    cause_id = IdField(required=False, allow_null=True, help_text="It can be sent in place of `cause`.")
    extra = ExtraField(
        child=serializers.ListField(child=serializers.CharField(allow_blank=True), min_length=2, max_length=2),
        required=False,
        help_text="The project's own columns, as [heading, text]. Sending sets those named; an empty text clears one.",
    )
    version = serializers.IntegerField(read_only=True)
    archived_at = serializers.DateTimeField(read_only=True, allow_null=True)

    def get_fields(self) -> dict[str, Any]:
        # A list of effects may be longer than one text, so the service checks that limit.
        longest: dict[str, Any] = {key: column.limit for key, column in COLUMNS.items()} | {"effect": None}
        texts = {
            key: TextField(max_length=most, required=False, allow_blank=key != "failure_mode", help_text=_HELP.get(key))
            for key, most in longest.items()
        }
        fields = super().get_fields()
        return {"id": fields.pop("id"), **texts, **fields}


class LineSerializer(LineDraftSerializer):
    def get_fields(self) -> dict[str, Any]:
        """An answer has every field, although a request may leave any out."""
        fields = super().get_fields()
        for field in fields.values():
            field.required = not field.read_only
        return fields

    def to_representation(self, line: Line) -> dict[str, Any]:
        self.texts = selectors.shown_texts(self.context["member"], line)
        return super().to_representation(line)


class LineEditSerializer(LineDraftSerializer):
    everywhere = serializers.BooleanField(
        write_only=True,
        required=False,
        help_text="Reword the item, function, mode or cause in all lines that share it.",
    )


class BulkLineSerializer(LineDraftSerializer):
    version = IdField(required=False, help_text="The one that you read. If any line's is stale, the answer is 412.")


class LineQuery(serializers.Serializer[Any]):
    search = serializers.CharField(default="", allow_blank=True, max_length=limits.FIELD_CHARACTERS)
    item = serializers.CharField(default="", allow_blank=True, help_text="An item's path; those below it count too.")
    lacks = serializers.ChoiceField(list(selectors.GAPS), required=False)
    archived = serializers.BooleanField(default=False, help_text="List the archived lines instead.")


class ItemSerializer(serializers.Serializer[Function]):
    id = serializers.IntegerField()
    parent = serializers.IntegerField(source="parent_item", allow_null=True)  # type: ignore[assignment]
    path = serializers.CharField(source="element.path")
    function = serializers.CharField(source="name")


class SuggestionQuery(serializers.Serializer[Any]):
    field = serializers.ChoiceField(["failure_mode", "cause"])
    text = serializers.CharField(max_length=limits.FIELD_CHARACTERS)


class SuggestionsSerializer(serializers.Serializer[Any]):
    suggestions = serializers.ListField(child=serializers.CharField())


class LineView(ProjectView):
    def get_serializer_context(self) -> dict[str, Any]:
        context = super().get_serializer_context()
        return context | {"columns": visible_columns(self.member) if context["member"] else []}

    def answer(self, line: Line, code: int = 200) -> Response:
        return versioned(LineSerializer(line, context=self.get_serializer_context()).data, line.version, code)


class Lines(LineView):
    @extend_schema(parameters=[LineQuery], responses=LineSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the lines, in worksheet order."""
        query = validated(LineQuery, request.query_params)
        lines = selectors.whole_lines(self.member.project, archived=query.pop("archived"))
        columns = visible_columns(self.member) if query["search"] else []
        lines = selectors.filter_lines(lines, **query, blind=self.member.blind, columns=columns)
        return self.paged(lines, LineSerializer)

    @extend_schema(request=LineDraftSerializer, responses={201: LineSerializer})
    def post(self, request: Request) -> Response:
        """Add a line."""
        return self.answer(services.add_line(actor=self.member, **validated(LineDraftSerializer, request.data)), 201)


class LinesInBulk(LineView):
    pagination_class = None

    @extend_schema(request=BulkLineSerializer(many=True), responses=LineSerializer(many=True))
    def put(self, request: Request) -> Response:
        """Adds up to 1,000 lines, all or none. One whose `ref` exists is changed instead, in the fields given."""
        if isinstance(request.data, list) and len(request.data) > limits.LINES_PER_REQUEST:
            raise invalid("lines", f"A request is limited to {limits.LINES_PER_REQUEST:,} lines.")
        refuse_condition(request, "Give each line's `version` instead.")
        drafts = validated(BulkLineSerializer, request.data, many=True)
        versions = {line.get("ref", ""): line["version"] for line in drafts if "version" in line}
        ids = services.save_lines(actor=self.member, drafts=drafts, update=True, versions=versions).ids
        lines = selectors.whole_lines(self.member.project, archived=None).in_bulk(ids)
        return Response(
            LineSerializer([lines[pk] for pk in ids], many=True, context=self.get_serializer_context()).data
        )


class LineDetail(LineView):
    @extend_schema(responses=LineSerializer)
    def get(self, request: Request, line_id: int) -> Response:
        """Read a line."""
        return self.answer(get_object_or_404(selectors.whole_lines(self.member.project, archived=None), pk=line_id))

    @extend_schema(request=LineEditSerializer, parameters=[IF_MATCH], responses=LineSerializer)
    def patch(self, request: Request, line_id: int) -> Response:
        """Change a line."""
        values = validated(LineEditSerializer, request.data, partial=True)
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
        """Each function with its element's path. `structure/` has the same tree in full."""
        above = Function.objects.filter(element=OuterRef("element__parent")).order_by("id").values("id")[:1]
        functions = self.member.project.functions.select_related("element").annotate(parent_item=Subquery(above))
        return self.paged(functions.order_by("id"), ItemSerializer)


class Suggestions(GenericAPIView[Any]):
    @extend_schema(parameters=[SuggestionQuery], responses=SuggestionsSerializer, tags=["lines"])
    def get(self, request: Request) -> Response:
        """Failure modes or causes like the text, from all the projects that you may see."""
        projects = Project.objects.filter(pk__in=reachable_memberships(request).values("project"))
        query = validated(SuggestionQuery, request.query_params)
        return Response({"suggestions": selectors.suggestions(projects, **query)})
