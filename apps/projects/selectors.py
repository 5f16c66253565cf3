from typing import Any

from django.db.models import QuerySet

from apps.projects.models import Factor, Member, Project, Topic


def factors_of(project: Project, topic: str = Topic.FMEA) -> list[Factor]:
    """The factors in use. For the FMEA, S, O and D come first."""
    return list(Factor.objects.filter(project=project, topic=topic, archived_at=None))


def memberships_of(user: Any) -> QuerySet[Member]:
    return Member.objects.filter(user=user).select_related("project").order_by("project_id")
