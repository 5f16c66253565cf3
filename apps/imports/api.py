import json
from typing import Any

from django.core.exceptions import PermissionDenied
from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers, status
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core import limits
from apps.core.api import validated
from apps.imports import jobs
from apps.imports.heartbeat import Heartbeat
from apps.imports.importing.options import DEFAULT_SEAT, Options
from apps.imports.importing.report import SHOWN_LINES, SHOWN_ROWS, Report
from apps.imports.models import Import, State
from apps.imports.reading.mapping import read_mapping
from apps.projects.api.base import ProjectView
from apps.projects.builtin_scales import TITLES
from apps.projects.models import Role


def _text(help_text: str, **options: Any) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, help_text=help_text, **options)


class UploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="CSV, TSV, XLSX, XLSM, XLS or ODS.")
    sheet = _text("By default, the one with the most rated lines.", max_length=limits.NAME_CHARACTERS)
    scale = serializers.ChoiceField(list(TITLES), required=False, help_text="Only a project without ratings changes.")
    encoding = _text("Of a text file, such as cp1250.", max_length=40)
    header_row = serializers.IntegerField(required=False, min_value=1, max_value=2**31, help_text="Its last row.")
    columns = _text('Roles by letter, as JSON: {"C": "S", "D": "cause", "E": "ignore"}.', max_length=200_000)
    seat = _text(
        f"The name of the seat for a single set of ratings; else “{DEFAULT_SEAT}”.", max_length=limits.NAME_CHARACTERS
    )
    # A multipart form reads a missing boolean as false, unless it may be null.
    fill_down = serializers.BooleanField(default=True, allow_null=True, help_text='A blank may mean "same as above".')
    update = serializers.BooleanField(default=True, allow_null=True, help_text="False adds every row as a new line.")  # type: ignore[assignment]
    dry_run = serializers.BooleanField(default=False, help_text="Report what would happen, and save nothing.")
    background = serializers.BooleanField(default=False, help_text="Answer 202 at once, and not when it has ended.")

    def validate_columns(self, text: str) -> dict[str, str]:
        try:
            mapping = json.loads(text or "{}")
        except (ValueError, RecursionError):
            mapping = None
        if not (isinstance(mapping, dict) and all(isinstance(role, str) for role in mapping.values())):
            raise serializers.ValidationError('Give a JSON object of roles by letter, as in {"C": "S"}.')
        return mapping


class ImportSheetSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    rated_lines = serializers.IntegerField()


class ImportColumnSerializer(serializers.Serializer[Any]):
    letter = serializers.CharField()
    heading = serializers.CharField(allow_blank=True)
    role = serializers.CharField(help_text="As `columns` takes it.")
    samples = serializers.ListField(child=serializers.CharField())


class ImportLeftOutSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField()
    count = serializers.IntegerField()
    rows = serializers.ListField(child=serializers.IntegerField(), help_text=f"The first {SHOWN_ROWS}.")


class ImportLineSerializer(serializers.Serializer[Any]):
    row = serializers.IntegerField()
    ref = serializers.CharField()
    item = serializers.CharField(allow_blank=True)
    failure_mode = serializers.CharField(allow_blank=True)
    effect = serializers.CharField(allow_blank=True)
    cause = serializers.CharField(allow_blank=True)
    ratings = serializers.DictField(child=serializers.ListField(child=serializers.FloatField()))


class ImportSeatSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    weight = serializers.FloatField()
    new = serializers.BooleanField()
    has_user = serializers.BooleanField()
    ratings = serializers.IntegerField(help_text="New or changed.")


class ImportProblemSerializer(serializers.Serializer[Any]):
    cell = serializers.CharField(allow_blank=True, help_text="An address, the option at fault, or nothing.")
    message = serializers.CharField()


class ImportReportSerializer(serializers.Serializer[Any]):
    rating_sheet = serializers.BooleanField()
    sheet = serializers.CharField(allow_blank=True)
    sheets = ImportSheetSerializer(many=True)
    encoding = serializers.CharField(allow_blank=True)
    header_row = serializers.IntegerField(allow_null=True)
    scale = serializers.CharField(allow_blank=True, help_text="Empty for the project's or the file's own.")
    factors = serializers.ListField(child=serializers.CharField())
    columns = ImportColumnSerializer(many=True)
    left_out = ImportLeftOutSerializer(many=True)
    lines = serializers.IntegerField(help_text="In the file.")
    first_lines = ImportLineSerializer(many=True, help_text=f"The first {SHOWN_LINES}.")
    lines_added = serializers.IntegerField()
    lines_changed = serializers.IntegerField()
    ratings = serializers.IntegerField(help_text="New or changed.")
    agreed_values = serializers.IntegerField(help_text="New or changed.")
    actions = serializers.IntegerField(help_text="New or changed.")
    seats = ImportSeatSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField())
    problems = ImportProblemSerializer(many=True)
    problem_count = serializers.IntegerField()


class ImportSerializer(serializers.Serializer[Import]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    dry_run = serializers.BooleanField()
    state = serializers.ChoiceField(State.values, help_text="`ready` is a dry run that found no problem.")
    stage = serializers.CharField(allow_blank=True)
    progress = serializers.FloatField(help_text="From 0 to 1.")
    created_at = serializers.DateTimeField()
    report = ImportReportSerializer(allow_null=True)

    def to_representation(self, job: Import) -> dict[str, Any]:
        return super().to_representation(Heartbeat.bring_up_to_date(job))


class ImportView(ProjectView):
    writers = (Role.FACILITATOR, Role.EXPERT)


class Imports(ImportView):
    parser_classes = [MultiPartParser]

    @extend_schema(responses=ImportSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your own uploads of the last day, newest first."""
        return self.paged(jobs.imports_of(self.member), ImportSerializer)

    @extend_schema(
        request=UploadSerializer,
        responses={
            200: OpenApiResponse(ImportSerializer, "A dry run. Its report lists any problems."),
            201: OpenApiResponse(ImportSerializer, "Imported."),
            202: OpenApiResponse(ImportSerializer, "With `background`. Follow `Location` until it has ended."),
        },
    )
    def post(self, request: Request) -> Response:
        """Imports a spreadsheet, all or nothing. A 400 names each bad cell by its address.

        An expert may import only their own rating sheet.
        """
        values = validated(UploadSerializer, request.data)
        file, dry_run, background = (values.pop(name) for name in ("file", "dry_run", "background"))
        options = Options(**{name: value for name, value in values.items() if value is not None})
        read_mapping(options.columns)
        job = jobs.submit(actor=self.member, data=file.read(), name=file.name, options=options, dry_run=dry_run)
        code: int = status.HTTP_202_ACCEPTED
        if not background:
            job = jobs.wait_for(job)
            report = Report(**job.report)
            if job.forbidden:
                raise PermissionDenied(report.problems[0]["message"])
            if not dry_run:
                report.check()
            code = status.HTTP_200_OK if dry_run else status.HTTP_201_CREATED
        location = reverse("api:import", args=[self.project_id, job.pk])
        return Response(ImportSerializer(job).data, status=code, headers={"Location": location})


class ImportDetail(ImportView):
    @extend_schema(responses=ImportSerializer)
    def get(self, request: Request, import_id: int) -> Response:
        """Read an import's progress and report."""
        return Response(ImportSerializer(get_object_or_404(jobs.imports_of(self.member), pk=import_id)).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, import_id: int) -> Response:
        """Discards an upload that is not imported. One that is still running then saves nothing."""
        jobs.discard(actor=self.member, job=get_object_or_404(jobs.imports_of(self.member), pk=import_id))
        return Response(status=status.HTTP_204_NO_CONTENT)
