"""What the routes say beside a ranking."""

from typing import Any

from rest_framework import serializers

from apps.computation.analysis.api.base import NamedLineSerializer
from apps.computation.notes.left_out import MOST_NAMED


class LeftOutLineSerializer(NamedLineSerializer):
    rank = serializers.IntegerField(allow_null=True, help_text="Null for an unrated line.")
    severe = serializers.BooleanField()
    severity_disputed = serializers.BooleanField(help_text="Severe by one rating, though not by the pooled value.")
    action_priority = serializers.CharField(allow_null=True)


class LeftOutSerializer(serializers.Serializer[Any]):
    top_k = serializers.IntegerField(help_text="The top is the lines with this rank or better.")
    count = serializers.IntegerField(help_text="Lines outside the top that are severe, of high priority, or both.")
    severe_count = serializers.IntegerField()
    high_priority_count = serializers.IntegerField()
    unrated_count = serializers.IntegerField(help_text="Those of them that have no rank.")
    lines = LeftOutLineSerializer(many=True, help_text=f"The first {MOST_NAMED}. `ranking/?left_out=true` has all.")
    sentence = serializers.CharField(allow_blank=True, help_text="Empty if no such line is left out.")


class LoweredCauseSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    rank = serializers.IntegerField()
    rank_without_links = serializers.IntegerField(help_text="Without the links into it. All other links stay.")


class RaisedCauseSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(allow_null=True, help_text="Null for a line that states no cause.")
    name = serializers.CharField()
    rank = serializers.IntegerField()
    rank_without_links = serializers.IntegerField(
        help_text="Without the links out of it and its failure modes. All other links stay."
    )


class CauseNotesSerializer(serializers.Serializer[Any]):
    lowered_causes = LoweredCauseSerializer(many=True, help_text="Those that the links into them put lower.")
    unchecked_count = serializers.IntegerField(
        help_text="Causes with a link into them that were not checked. `working/?line=ID` checks one line's cause."
    )
    raised_causes = RaisedCauseSerializer(many=True, help_text="Those that the links out of them put higher.")
    unchecked_source_count = serializers.IntegerField(help_text="Causes with a link out of them that were not checked.")
    merged_levels = serializers.DictField(
        child=serializers.ListField(child=serializers.ListField(child=serializers.FloatField())),
        help_text="By factor, the groups of levels that share a triangle and so count alike.",
    )
    sentences = serializers.ListField(child=serializers.CharField())
