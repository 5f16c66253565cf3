from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.audit_log.entries import EntryBuilder
from apps.audit_log.export import csv_response
from apps.audit_log.selectors import SUBJECTS, events_for
from apps.core.api import IdField, validated
from apps.projects.api.base import ProjectView


class HistoryQuery(serializers.Serializer[Any]):
    about = serializers.ChoiceField(list(SUBJECTS), required=False, help_text="`decisions` is all but ratings.")
    kind = serializers.CharField(max_length=50, required=False, help_text="Such as `line.changed`.")
    user = serializers.CharField(max_length=150, required=False, help_text="The author's user name.")
    line = IdField(required=False)
    since = serializers.DateField(required=False, help_text="The first day, in the site's time zone.")
    until = serializers.DateField(required=False, help_text="The last day.")


class EventDetailSerializer(serializers.Serializer[Any]):
    field = serializers.CharField()
    before = serializers.CharField()
    after = serializers.CharField()


class HistoryEventSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(allow_null=True)
    day = serializers.DateField()
    at = serializers.DateTimeField(allow_null=True)
    user = serializers.CharField(allow_null=True)
    name = serializers.CharField(allow_null=True)
    seat = serializers.CharField(allow_null=True)
    anonymous = serializers.BooleanField(help_text="If so, id, at, user, name and seat are null.")
    kind = serializers.CharField()
    target_id = serializers.IntegerField(allow_null=True)
    line = serializers.IntegerField(allow_null=True)
    summary = serializers.CharField()
    details = EventDetailSerializer(many=True, help_text="`before` and `after` in words.")
    before = serializers.DictField(allow_null=True)
    after = serializers.DictField(allow_null=True)
    reason = serializers.CharField()


class History(ProjectView):
    @extend_schema(parameters=[HistoryQuery], responses=HistoryEventSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Who changed what, newest first. Nothing here can be edited."""
        page = self.paginate_queryset(events_for(self.member, **validated(HistoryQuery, request.query_params)))
        entries = list(map(EntryBuilder(self.member).build, page or []))
        return self.get_paginated_response(HistoryEventSerializer(entries, many=True).data)


class HistoryExport(ProjectView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """`Accept: text/csv` is welcome, and errors are JSON all the same."""
        return super().perform_content_negotiation(request, force=True)

    @extend_schema(parameters=[HistoryQuery], responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request) -> HttpResponseBase:
        """Every matching event as CSV, a row for each field that it changed."""
        return csv_response(self.member, events_for(self.member, **validated(HistoryQuery, request.query_params)))
