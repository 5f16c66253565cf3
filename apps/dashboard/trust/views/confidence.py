from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from apps.computation.analysis.confidence import about_confidence, confidence_rows
from apps.computation.analysis.sensitivity import crossovers, holding_range
from apps.computation.analysis.stored import analysis
from apps.computation.engines.registry import METHODS
from apps.computation.selectors import present
from apps.core.figures import towards
from apps.dashboard.trust import charts
from apps.projects.access import project_page, render_page
from apps.projects.models import Member

PAGE_SIZE = 50
CHARTED = 15
SWAPS_LISTED = 8


def _over_alpha(member: Member) -> dict[str, Any]:
    source = present(member)
    if source.result.job.summary.get("obstacle"):
        return {}
    ranking = source.ranking()
    swaps = crossovers(source, ranking)
    for swap in swaps:
        swap["lines"] = swap["ahead_above"], swap["ahead_below"]
        # Rounded up, so that the line is ahead above the α that is shown.
        swap["above"] = towards(swap["alpha"], (swap["alpha"] + 1) / 2, 4)
    nearest = sorted(swaps, key=lambda swap: abs(swap["alpha"] - ranking.alpha))[:SWAPS_LISTED]
    return {
        "holds": holding_range(source, ranking),
        "swaps": sorted(nearest, key=lambda swap: swap["alpha"]),
        "more_swaps": len(swaps) - len(nearest),
    }


@project_page()
def confidence(request: HttpRequest, member: Member) -> HttpResponse:
    found, show = analysis(member, "lines"), request.GET.get("show")
    only = {"hanging": show == "hanging", "one_rater": show == "one-rater"}
    about, leaders = about_confidence(found), confidence_rows(found)[:CHARTED]
    context = {
        "found": found,
        "about": about,
        "method": METHODS[about["method"]],
        **only,
        # Not known where the method cannot rank without some expert.
        "hangs_known": about["experts"] > 1 and about["hanging"] is not None,
        "page": Paginator(confidence_rows(found, **only), PAGE_SIZE).get_page(request.GET.get("page")),
    }
    if leaders:
        context |= _over_alpha(member)
        context["intervals"] = None if about["unavailable"] else charts.rank_intervals(leaders, about["top_k"])
    return render_page(request, member, "trust/confidence.html", context)
