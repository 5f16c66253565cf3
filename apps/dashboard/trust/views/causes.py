from typing import Any

from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from apps.computation.analysis.causes import Causes, ranked_causes
from apps.computation.selectors import left_out_of, notes_on_causes, present
from apps.dashboard.trust import charts
from apps.dashboard.trust.drawing import draw
from apps.dashboard.trust.forms import CausesForm
from apps.projects.access import project_page, render_page
from apps.projects.models import Member

PAGE_SIZE = 12


def _page_of(ranked: Causes, number: str | None) -> dict[str, Any]:
    page = Paginator(ranked.rows, PAGE_SIZE).get_page(number)
    if not len(page):
        return {}
    drawing = draw(ranked, list(page))
    modes = ranked.figures([node.end.node for node in drawing.modes])
    source, ranking = ranked.source, ranked.ranking
    asked = {"method": ranking.method.name, "alpha": ranked.alpha, "operator": ranked.operator}
    notes = notes_on_causes(source, ranking, ranked.operator)
    assert notes
    lowered = {cause.node: cause.rank_without_links for cause in notes.lowered_causes}
    raised = {cause.node: cause.rank_without_links for cause in notes.raised_causes}
    return {
        "left_out": left_out_of(source, ranking),
        "left_out_url": reverse("ranking", args=[source.project.pk], query=asked | {"show": "left-out"}),
        "cause_notes": notes,
        "rows": [
            row
            | {
                "rank_without_links": lowered.get(row["end"].node),
                "rank_without_links_out": raised.get(row["end"].node),
            }
            for row in page
        ],
        "page": page,
        "drawing": drawing,
        "scatter": charts.prominence_and_relation(list(page), modes),
        "longest": ranked.rows[:1][0]["score"],
    }


@project_page()
def causes(request: HttpRequest, member: Member) -> HttpResponse:
    source = present(member)
    settings = {name: source.result.job.summary[name] for name in ("alpha", "operator")}
    form = CausesForm(settings | request.GET.dict())
    form.is_valid()
    context = {"form": form, "source": source}
    try:
        ranked = ranked_causes(source, **form.cleaned_data)
    except ValidationError as loop:
        context["obstacle"] = loop.messages[0]
    else:
        context |= {"ranked": ranked} | _page_of(ranked, request.GET.get("page"))
    return render_page(request, member, "trust/causes.html", context)
