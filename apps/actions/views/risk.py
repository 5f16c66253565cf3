from typing import Any

from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from apps.actions.charts import trend_charts
from apps.actions.selectors.actions import TARGETS, actions_of, count_actions
from apps.actions.selectors.attention import attention
from apps.actions.selectors.comparisons import comparison_keys, comparisons, totals
from apps.actions.selectors.preview import preview
from apps.computation.jobs import RANKING
from apps.projects.access import project_page, render_page, require_sight
from apps.projects.models import Member, Project

PAGE_SIZE = 50


def _overview(project: Project) -> dict[str, Any]:
    return {"totals": totals(project), "charts": trend_charts(list(project.risk_points.all()))}


@project_page(check=require_sight)
def preview_rank(request: HttpRequest, member: Member, line_id: int) -> HttpResponse:
    get_object_or_404(member.project.lines, pk=line_id)
    targets = {name: request.GET.get(name) for name in TARGETS}
    context: dict[str, Any] = {"targeted": any(targets.values())}
    try:
        context["preview"] = preview(member, line_id, on_cause=request.GET.get("on_cause") == "cause", **targets)
    except ValidationError as error:
        context["problems"] = error.messages
    return render_page(request, member, "actions/_preview.html", context)


@project_page(check=require_sight)
def before_and_after(request: HttpRequest, member: Member) -> HttpResponse:
    project = member.project
    # Read first, so that the page hears of any change made while it is being put together.
    job = project.jobs.defer("summary").get(kind=RANKING)
    page = Paginator(comparison_keys(project), PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"job": job, "page": page, "comparisons": comparisons(project, list(page)), **_overview(project)}
    return render_page(request, member, "actions/risk.html", context)


@project_page(check=require_sight)
def summary(request: HttpRequest, member: Member) -> HttpResponse:
    """The ranking page fetches this apart, so that its slider does not wait for it."""
    project = member.project
    context = {"attention": attention(project), "counts": count_actions(actions_of(project))}
    return render_page(request, member, "actions/_summary.html", context | _overview(project))
