from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from apps.computation.analysis.comparison import comparison_rows, leading_method, usable_methods
from apps.computation.analysis.stored import analysis
from apps.computation.engines.registry import METHODS
from apps.dashboard.trust import charts
from apps.projects.access import project_page, render_page
from apps.projects.models import Member

PAGE_SIZE = 50
MOVERS = 15


@project_page()
def methods(request: HttpRequest, member: Member) -> HttpResponse:
    found, asked = analysis(member, "methods"), request.GET.get("method")
    usable = usable_methods(found)
    method = METHODS[leading_method(found, asked if asked in usable else None)]
    order = "move" if request.GET.get("order") == "move" else "rank"
    movers = [row for row in comparison_rows(found, method.name, "move")[:MOVERS] if row["move"]]
    context = {
        "found": found,
        "method": method,
        "order": order,
        "columns": [METHODS[name] for name in usable],
        "compared": [entry | {"method": METHODS[entry["method"]]} for entry in found.summary.get("methods", [])],
        "movers": charts.moves(movers, method.title) if movers else None,
        "page": Paginator(comparison_rows(found, method.name, order), PAGE_SIZE).get_page(request.GET.get("page")),
    }
    return render_page(request, member, "trust/methods.html", context)
