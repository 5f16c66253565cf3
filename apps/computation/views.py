from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.computation import jobs
from apps.computation.forms import RankingSettingsForm
from apps.computation.selectors import freshness
from apps.computation.services import update_ranking_settings
from apps.core.forms import errors_into, posted
from apps.projects.access import project_page, render_page, require_facilitator
from apps.projects.models import Member


@project_page("GET", "POST", check=require_facilitator)
def settings(request: HttpRequest, member: Member) -> HttpResponse:
    form = RankingSettingsForm(posted(request), initial=vars(member.project.ranking_settings))
    if form.is_valid():
        with errors_into(form):
            update_ranking_settings(actor=member, **form.cleaned_data)
            messages.success(request, "Saved.")
            return redirect("ranking-settings", member.project_id)
    return render_page(request, member, "computation/settings.html", {"form": form})


@project_page()
def status(request: HttpRequest, member: Member) -> HttpResponse:
    """Open pages ask this every second or so, and fetch their figures again only when there is news."""
    kind = request.GET.get("kind", jobs.RANKING)
    if kind not in jobs.KINDS:
        raise Http404
    if member.blind:
        return HttpResponse(status=204, headers={"HX-Refresh": "true"})
    job = member.project.jobs.filter(kind=kind).defer("summary").first()
    news = freshness(member.project, job).tag != request.GET.get("seen")
    return HttpResponse(status=204, headers={"HX-Trigger": "results:changed"} if news else {})
