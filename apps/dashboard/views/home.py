from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from apps.dashboard import selectors
from apps.projects.access import project_page
from apps.projects.models import Member, Role
from apps.projects.selectors import memberships_of
from apps.ratings.selectors import waiting_for
from apps.reliability.models import Subsystem
from apps.worksheets.selectors import lines_of

PAGE_SIZE = 50


@never_cache
@login_required
@require_safe
def home(request: Any) -> HttpResponse:
    memberships, archived = memberships_of(request.user), request.GET.get("show") == "archived"
    shown = memberships.filter(project__archived_at__isnull=not archived).order_by(Lower("project__name"), "project_id")
    page = Paginator(shown, PAGE_SIZE).get_page(request.GET.get("page"))
    overseen = memberships.filter(project__archived_at=None).exclude(role=Role.EXPERT)
    overviews = selectors.overviews(list(overseen))
    top_risks = selectors.top_risks(overviews)
    context = {
        "archived": archived,
        "any_archived": memberships.exclude(project__archived_at=None).exists(),
        "page": page,
        "projects": selectors.overviews(list(page)),
        "waiting": selectors.waiting(memberships),
        "top_risks": top_risks,
        "not_listed": selectors.not_listed(overviews, top_risks),
    }
    return render(request, "dashboard/home.html", context)


@project_page()
def project(request: HttpRequest, member: Member) -> HttpResponse:
    """Sends each role to where its work is."""
    empty = not lines_of(member.project).exists()
    if empty and Subsystem.objects.filter(project=member.project).exists():
        return redirect("allocation", member.project_id)
    if member.blind or (member.role == Role.EXPERT and waiting_for(member)[0]):
        return redirect("rate", member.project_id)
    return redirect("worksheet" if empty and member.is_facilitator else "ranking", member.project_id)
