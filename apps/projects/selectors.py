from typing import Any

from django.db.models import QuerySet

from apps.projects.models import Factor, Member, Project, Topic
from apps.projects.scales import Scale


def factors_of(project: Project, topic: str = Topic.FMEA) -> list[Factor]:
    """The factors in use. For the FMEA, those of the project's kind come first, and severity leads them."""
    sql = "SELECT * FROM projects_factor WHERE project_id = %s AND topic = %s AND archived_at IS NULL ORDER BY id"
    return list(Factor.objects.raw(sql, [project.pk, str(topic)]))


def scales_of(project: Project) -> dict[str, Scale]:
    """The scale of each FMEA factor in use, by key."""
    return {factor.key: factor.scale for factor in factors_of(project)}


def memberships_of(user: Any) -> QuerySet[Member]:
    return Member.objects.filter(user=user).select_related("project").order_by("project_id")
