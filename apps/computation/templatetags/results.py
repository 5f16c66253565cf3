"""Lets the pages of any app show stored results."""

from collections.abc import Sequence
from typing import Any

from django import template

from apps.computation import jobs
from apps.computation.models import Job
from apps.computation.selectors import freshness, present
from apps.projects.models import Member
from apps.worksheets.models import Line
from apps.worksheets.selectors import lines_of

register = template.Library()


@register.simple_tag
def with_figures(member: Member, lines: Sequence[Line]) -> list[tuple[Line, dict[str, Any] | None]]:
    """Each line with its pooled values, RPN and Action Priority, or None if there are none for this member to see."""
    if member.blind or not lines:
        return [(line, None) for line in lines]
    source = present(member)
    ranking, found = source.ranking("rpn"), source.indices_of([line.pk for line in lines])
    return [(line, ranking.figures(found[line.pk]) if line.pk in found else None) for line in lines]


@register.inclusion_tag("computation/_status.html", takes_context=True)
def result_status(context: template.Context, kind: str = jobs.RANKING, shown: Job | None = None) -> dict[str, Any]:
    """Says how fresh a job's result is, and sends "results:changed" from the body when there is news.

    Pass the job that the page's figures came from as `shown`, so that the two cannot disagree.
    """
    project = context["project"]
    job = shown or Job.objects.filter(project=project, kind=kind).defer("summary").first()
    return {"project": project, "kind": kind, "freshness": freshness(project, job)}


@register.filter
def has_lines(member: Member) -> bool:
    return lines_of(member.project).exists()


@register.filter
def get(mapping: dict[str, Any] | None, key: str) -> Any:
    return mapping.get(key) if mapping else None
