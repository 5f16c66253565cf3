from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request

from apps.core.api import IdField, validated
from apps.exports import files
from apps.exports.spreadsheets import SEPARATORS
from apps.projects.api.base import ProjectView


class ExportQuery(serializers.Serializer[Any]):
    baseline = serializers.RegexField(
        r"^([0-9]{1,18}|approved)$",
        required=False,
        error_messages={"invalid": "Give a baseline's id, or “approved”."},
        help_text="A baseline's id, or `approved` for the one in force. Without it, the present.",
    )


class CsvQuery(ExportQuery):
    separator = serializers.ChoiceField(
        list(SEPARATORS), default="comma", help_text="With `semicolon`, numbers have a decimal comma."
    )


class RatingSheetQuery(serializers.Serializer[Any]):
    seat = IdField(required=False, help_text="For a facilitator, any seat. Without it, your own.")


class _ErrorsAsJson(DefaultContentNegotiation):
    """The route settles the file's type. A caller who accepts only that type still gets it, or a refusal in JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


def _describe(name: str, query: Any, description: str, *parameters: OpenApiParameter) -> Any:
    stem, _, extension = name.partition(".")
    return extend_schema(
        operation_id=f"exports_{stem.replace('-', '_')}",
        description=description,
        parameters=[query, *parameters],
        responses={(200, files.MEDIA_TYPES[extension]): OpenApiTypes.BINARY},
    )


class _FileView(ProjectView):
    content_negotiation_class = _ErrorsAsJson
    pagination_class = None

    def export(self, name: str, query: type[ExportQuery] = ExportQuery) -> Any:
        return files.export(self.member, name, **validated(query, self.request.query_params)).response()


class ReportView(_FileView):
    @_describe(
        files.REPORT,
        ExportQuery,
        "The report for a management review. Like every export, it is 403 for an expert in a blind round.",
        OpenApiParameter(
            files.WARNING_HEADER,
            str,
            OpenApiParameter.HEADER,
            description="Present if the server has no font for some of the text.",
            response=[200],
        ),
    )
    def get(self, request: Request) -> Any:
        return self.export(files.REPORT)


class AiagVdaView(_FileView):
    @_describe(files.AIAG_VDA, ExportQuery, "A workbook: the AIAG-VDA form, the ranking and each seat's ratings.")
    def get(self, request: Request) -> Any:
        return self.export(files.AIAG_VDA)


class ClassicView(_FileView):
    @_describe(files.CLASSIC, ExportQuery, "A workbook: the classic RPN form, the ranking and each seat's ratings.")
    def get(self, request: Request) -> Any:
        return self.export(files.CLASSIC)


class CsvView(_FileView):
    @_describe(files.CSV, CsvQuery, "One table in UTF-8. After an empty row follow the scales, seats and settings.")
    def get(self, request: Request) -> Any:
        return self.export(files.CSV, CsvQuery)


class RatingSheetView(_FileView):
    @_describe(files.RATING_SHEET, RatingSheetQuery, "A blank sheet for one seat, to fill in and post to `imports/`.")
    def get(self, request: Request) -> Any:
        return files.rating_sheet(self.member, validated(RatingSheetQuery, request.query_params).get("seat")).response()
