from typing import Any

from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from apps.computation.analysis.causes import Causes, ranked_causes
from apps.computation.selectors import present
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
    return {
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
