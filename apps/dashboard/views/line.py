from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from apps.projects.access import project_page, render_page
from apps.projects.models import Member
from apps.worksheets.selectors import lines_of


@project_page()
def line(request: HttpRequest, member: Member, line_id: int) -> HttpResponse:
    found = get_object_or_404(lines_of(member.project, archived=None), pk=line_id)
    return render_page(request, member, "dashboard/line.html", {"line": found})
