from typing import Any

from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.computation.jobs import RANKING
from apps.computation.models import Job
from apps.core.output import to_csv
from apps.projects.access import project_page, render_page
from apps.projects.models import Member
from apps.reliability.charts import triangles
from apps.reliability.formats.diagram import MOST_TO_DOUBLE, VERTICES, CheckedDiagram, Json
from apps.reliability.forms.diagrams import best_count
from apps.reliability.selectors.diagrams import checked, get_diagram, namesakes, ranked_units, unit_rows
from apps.reliability.views.downloads import download

UNITS_PER_PAGE = 50
CSV_COLUMNS = ("rank", "unit", "description", "influence", "redundancy_gain", "ref", "rpn_rank", "fuzzy_rpn_rank")


def _cut(before: Json, after: Json) -> float:
    """By what percentage the likeliest failure falls."""
    was = before["system_failure"][2]
    return 100 * (1 - after["system_failure"][2] / was) if was else 0


def _doubling(request: HttpRequest, diagram: CheckedDiagram, system: Json) -> dict[str, Any]:
    steps, names = [], request.GET.getlist("double")
    try:
        if "best" in request.GET:
            steps = diagram.best_to_double(best_count(request.GET["best"]))
            if not (names := [step["unit"] for step in steps]):
                return {"problem": "Doubling a unit would gain nothing in this diagram."}
        if not names:
            return {}
        what_if = diagram.what_if(names)
    except ValidationError as error:
        return {"problem": " ".join(error.messages)}
    return {
        "what_if": what_if | {"cut": _cut(system, what_if)},
        "steps": [step | {"cut": _cut(system, step)} for step in steps],
    }


@project_page()
def influence(request: HttpRequest, member: Member, diagram_id: int) -> HttpResponse:
    diagram = get_diagram(member.project, diagram_id)
    if not (found := checked(member.project, diagram)):
        return redirect("diagram", member.project_id, diagram_id)
    systems = {"As drawn": found.system()}
    context = _doubling(request, found, systems["As drawn"])
    doubled = []
    if what_if := context.get("what_if"):
        systems["Doubled"], doubled = what_if, what_if["doubled"]
    search = request.GET.get("search", "").strip()
    page = Paginator(ranked_units(found, search), UNITS_PER_PAGE).get_page(request.GET.get("page"))
    # Read before the ranks, so that the page never calls them newer than they are.
    job = Job.objects.filter(project=member.project, kind=RANKING).defer("summary").first()
    rows = unit_rows(member, found, list(page))
    context |= {
        "diagram": diagram,
        "system": systems["As drawn"],
        "systems": systems,
        "job": job,
        "vertices": VERTICES,
        "failure_chart": triangles(systems, as_reliability=False),
        "reliability_chart": triangles(systems, as_reliability=True),
        "search": search,
        "page": page,
        "rows": rows,
        "has_lines": any(row["ref"] for row in rows),
        "largest": float(found.importance.influence.max()),
        "doubled": doubled,
        "doubled_elsewhere": sorted(set(doubled) - {row["unit"] for row in rows}),
        "most_to_double": MOST_TO_DOUBLE,
        "unplaced": found.unplaced,
        "namesakes": len(namesakes(member.project, found.units)) if member.can_edit else 0,
    }
    return render_page(request, member, "reliability/influence.html", context)


@project_page()
def influence_csv(request: HttpRequest, member: Member, diagram_id: int) -> HttpResponse:
    diagram = get_diagram(member.project, diagram_id)
    if not (found := checked(member.project, diagram)):
        raise Http404
    rows = ([row[column] for column in CSV_COLUMNS] for row in unit_rows(member, found, found.ranked))
    return download(to_csv(CSV_COLUMNS, rows), f"{diagram.name} influence", "csv")
