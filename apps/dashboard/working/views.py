from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.utils.http import urlencode

from apps.computation.engines.registry import METHODS
from apps.computation.forms import OPERATOR_CHOICES
from apps.computation.notes.wording import listed
from apps.computation.selectors import notes_on_causes, present
from apps.core import limits
from apps.core.figures import number
from apps.dashboard.forms import MethodForm, ViewForm
from apps.dashboard.views.ranking import ranking_or_fallback
from apps.dashboard.working.layout import columns
from apps.dashboard.working.selectors import TENTHS, WorkingTable, weight_rows
from apps.projects.access import project_page, render_page
from apps.projects.models import Member
from apps.projects.selectors import factors_of

PAGE_SIZE = 50


class WeightsForm(ViewForm):
    factors = forms.IntegerField(label="Factors", required=False, min_value=2, max_value=limits.FACTORS)
    alpha = forms.FloatField(label="α", required=False, min_value=0, max_value=1)


@project_page()
def working(request: HttpRequest, member: Member) -> HttpResponse:
    form, source = MethodForm(request.GET), present(member)
    asked, problems = form.asked(), form.problems()
    ranking = ranking_or_fallback(source, asked, problems)
    table = WorkingTable.of(source, ranking, asked.get("operator"))
    page = Paginator(table.rows(), PAGE_SIZE).get_page(request.GET.get("page"))
    rows = list(page)
    shown = columns(table, rows)
    for row in rows:
        row["cells"] = [(column.style, column.cell(row)) for column in shown] if row["rank"] else []
    context = {
        "source": source,
        "ranking": ranking,
        "table": table,
        "problems": problems,
        "methods": METHODS,
        "operators": OPERATOR_CHOICES,
        "cause_notes": notes_on_causes(source, ranking, table.operator),
        "weights": table.weights and listed([number(weight, 3) for weight in table.weights]),
        "line_query": urlencode(
            {"method": ranking.method.name, "alpha": str(ranking.alpha), "operator": table.operator}
        ),
        "page": page,
        "rows": rows if len(ranking.order) else [],
        "columns": shown,
    }
    return render_page(request, member, "dashboard/working.html", context)


@project_page()
def weights(request: HttpRequest, member: Member) -> HttpResponse:
    """Weights say nothing of ratings, so an expert may read them in a blind round."""
    form = WeightsForm(request.GET)
    asked = {"factors": len(factors_of(member.project)), "alpha": member.project.ranking_settings.alpha} | form.asked()
    count = int(asked["factors"])
    context = {
        **asked,
        "problems": form.problems(),
        "counts": range(2, limits.FACTORS + 1),
        "places": range(1, count + 1),
        "rows": weight_rows(count, sorted({*TENTHS, asked["alpha"]})),
    }
    return render_page(request, member, "dashboard/weights.html", context)
