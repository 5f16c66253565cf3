from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from apps.baselines import selectors, services
from apps.baselines.comparison import CHANGES, MOST_DETAILS, PRESENT, comparison_for
from apps.baselines.comparison_page import detail_row, line_row
from apps.baselines.forms import ComparisonForm, DecisionForm, FreezeForm
from apps.baselines.models import Baseline
from apps.baselines.source import Frozen, frozen
from apps.computation.engines.ranking import Ranking
from apps.computation.selectors import left_out_of, notes_on_causes, ranking_rows
from apps.core.errors import Missing
from apps.core.forms import errors_into, posted
from apps.projects.access import project_page, render_page, require_facilitator, require_role
from apps.projects.models import Member, Role, Topic
from apps.worksheets.selectors import lines_of

PAGE_SIZE = 50
TOP_LINES = 10
# This method's score is only a sort key, so pages do not show it.
UNSCORED = "action-priority"


@project_page("GET", "HEAD", "POST")
def baselines(request: HttpRequest, member: Member) -> HttpResponse:
    if request.method == "POST":
        require_facilitator(member)
    form = FreezeForm(posted(request))
    if form.is_valid():
        with errors_into(form):
            baseline = services.freeze(actor=member, **form.cleaned_data)
            messages.success(request, f"{baseline} is frozen. A manager can now approve it.")
            return redirect("baseline", member.project_id, baseline.pk)
    context = {
        "form": form,
        "page": Paginator(selectors.baselines_of(member), PAGE_SIZE).get_page(request.GET.get("page")),
        "in_force": selectors.in_force(member),
        "has_lines": lines_of(member.project).exists(),
        "open_round": member.project.rounds.filter(topic=Topic.FMEA, closed_at=None).first(),
    }
    return render_page(request, member, "baselines/list.html", context)


def _rows(source: Frozen, ranking: Ranking, lines: Any) -> list[dict[str, Any]]:
    snapshot = source.snapshot
    return [
        {
            **row,
            "worst_effect": snapshot.worst_effect(line),
            "severe_effects": snapshot.severe_effects(line),
            "unrated_effects": snapshot.unrated_effects(line),
        }
        for row, line in zip(ranking_rows(source, ranking, lines), lines, strict=True)
    ]


def _snapshot_context(member: Member, baseline: Baseline) -> dict[str, Any]:
    try:
        source = frozen(member, baseline.pk)
    except ValidationError as error:
        return {"damage": " ".join(error.messages)}
    ranking = source.ranking()
    unrated = sorted(ranking.unrated.tolist(), key=lambda line: not ranking.severe[line])
    return {
        "snapshot": source.snapshot,
        "ranking": ranking,
        "scored": ranking.method.name != UNSCORED,
        "modes_without_lines": source.snapshot.modes_without_lines,
        "agreed_count": len(source.snapshot.agreed) + len(source.snapshot.effect_agreed),
        "rows": _rows(source, ranking, ranking.order[:TOP_LINES]),
        "left_out": left_out_of(source, ranking),
        "left_out_url": reverse(
            "ranking", args=[member.project_id], query={"baseline": baseline.pk, "show": "left-out"}
        ),
        "cause_notes": notes_on_causes(source, ranking),
        "unrated_rows": _rows(source, ranking, unrated[:PAGE_SIZE]),
    }


@project_page("GET", "HEAD", "POST")
def baseline(request: HttpRequest, member: Member, baseline_id: int) -> HttpResponse:
    if request.method == "POST":
        require_role(member, Role.MANAGER)
    found = selectors.find_baseline(member, baseline_id)
    form = DecisionForm(posted(request), unrated=found.summary["unrated"])
    if form.is_valid():
        with errors_into(form):
            status = request.POST.get("status", "")
            services.decide(actor=member, baseline_id=found.pk, status=status, **form.cleaned_data)
            messages.success(request, f"{found} is {status}.")
            return redirect("baseline", member.project_id, found.pk)
    open_to_decision = not (found.decided or member.project.archived_at or found.frozen_by_id == member.user_id)
    context = {
        "baseline": found,
        "form": form,
        "may_decide": member.is_manager and open_to_decision,
        "may_download": selectors.may_download(member, found),
        "in_force": selectors.in_force(member),
        "earlier": selectors.baselines_of(member).filter(number__lt=found.number).first(),
        "has_manager": member.project.members.filter(role=Role.MANAGER).exists(),
    }
    return render_page(request, member, "baselines/baseline.html", context | _snapshot_context(member, found))


@project_page()
def verify(request: HttpRequest, member: Member, baseline_id: int) -> HttpResponse:
    found = selectors.find_baseline(member, baseline_id)
    if selectors.is_intact(found):
        messages.success(request, f"{found} is intact: its stored content was hashed again just now, and matches.")
    else:
        messages.error(request, f"{found} has been altered or damaged: its stored content does not match its hash.")
    return redirect("baseline", member.project_id, found.pk)


def document_response(member: Member, baseline_id: int) -> HttpResponse:
    found = selectors.find_baseline(member, baseline_id)
    headers = {"Content-Disposition": f'attachment; filename="baseline-{found.number}.json"'}
    return HttpResponse(selectors.hashed_document(member, found), content_type="application/json", headers=headers)


@project_page()
def document(request: HttpRequest, member: Member, baseline_id: int) -> HttpResponse:
    return document_response(member, baseline_id)


@project_page()
def compare(request: HttpRequest, member: Member) -> HttpResponse:
    choices = list(selectors.baselines_of(member))
    if not choices:
        raise Missing("This project has no baseline to compare yet.")
    query = {"before": str(choices[0].pk), "after": PRESENT, **request.GET.dict()}
    form = ComparisonForm(query, baselines=choices)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        comparison, change = comparison_for(member, query["before"], query["after"]), form.cleaned_data["change"]
        page = Paginator(comparison.changed(change), PAGE_SIZE).get_page(request.GET.get("page"))
        factors = {f.key: f for side in (comparison.before, comparison.after) for f in side.snapshot.factors}
        method, kind = comparison.after.ranking.method, comparison.after.snapshot.project.kind
        context |= {
            "comparison": comparison,
            "change": change,
            "counts": [(name, CHANGES[name], count) for name, count in comparison.counts.items()],
            "factors": factors.values(),
            "scored": comparison.before.ranking.method.name == method.name and method.name != UNSCORED,
            "page": page,
            "rows": [line_row(row, kind, list(factors), method.places) for row in comparison.rows(list(page))],
            "details": [detail_row(detail, kind) for detail in comparison.details[:MOST_DETAILS]],
            "details_count": len(comparison.details),
        }
    return render_page(request, member, "baselines/compare.html", context, 200 if form.is_valid() else 400)
