from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.computation.analysis.fuzzy import describe_system, set_fuzzy_system
from apps.computation.engines.fuzzy_system import FACTORS, MEANINGS, RISKS, TERMS
from apps.core.forms import errors_into, posted
from apps.dashboard.trust import charts
from apps.dashboard.trust.fuzzy_form import FuzzySystemForm
from apps.projects.access import project_page, render_page, require_facilitator
from apps.projects.kinds.kind import SOD
from apps.projects.models import Member


@project_page("GET", "HEAD", "POST")
def fuzzy_system(request: HttpRequest, member: Member) -> HttpResponse:
    """Every member may read the rules that score their lines."""
    if request.method == "POST":
        require_facilitator(member)
    settings = member.project.ranking_settings
    system, reset = describe_system(settings), "reset" in request.POST
    form = FuzzySystemForm(posted(request), system=system, version=settings.version)
    if form.is_valid():
        with errors_into(form):
            set_fuzzy_system(
                actor=member, system=None if reset else form.system(), version=form.cleaned_data["version"]
            )
            messages.success(request, "The built-in terms and rules are back." if reset else "Saved.")
            return redirect("fuzzy-system", member.project_id)
    factors = [
        {"key": key, "name": SOD[key], "terms": form.terms(key), "chart": charts.memberships(form.corners(key))}
        for key in FACTORS
    ]
    context = {"form": form, "system": system, "factors": factors, "terms": TERMS, "risks": RISKS}
    context["meanings"] = [(term, [MEANINGS[key][term] for key in FACTORS]) for term in TERMS]
    return render_page(request, member, "trust/fuzzy_system.html", context)
