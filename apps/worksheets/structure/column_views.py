"""The settings pages for a project's own columns."""

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core.forms import errors_into, posted
from apps.projects.access import project_page, render_page, require_facilitator
from apps.projects.models import Member
from apps.worksheets.models import Column
from apps.worksheets.structure.forms import PartForm
from apps.worksheets.structure.selectors import parts_of
from apps.worksheets.structure.services import add_part, update_part
from apps.worksheets.structure.views import find_part, remove_posted_part


@project_page("GET", "POST", check=require_facilitator)
def column_list(request: HttpRequest, member: Member) -> HttpResponse:
    form = PartForm(posted(request), Column(project=member.project))
    if form.is_valid():
        with errors_into(form):
            added = add_part(actor=member, model=Column, **form.values())
            messages.success(request, _("“%(name)s” is added.") % {"name": added.name})
            return redirect("columns", member.project_id)
    filled = Count("cells", filter=Q(cells__line__archived_at=None))
    columns = parts_of(member.project, Column).annotate(filled=filled)
    return render_page(request, member, "structure/columns.html", {"form": form, "columns": columns})


@project_page("GET", "POST", check=require_facilitator)
def edit_column(request: HttpRequest, member: Member, column_id: int) -> HttpResponse:
    column, back = find_part(member, Column, column_id), reverse("columns", args=[member.project_id])
    if "remove" in request.POST:
        return remove_posted_part(request, member, column, back)
    form = PartForm(posted(request), column)
    if form.is_valid():
        with errors_into(form):
            update_part(actor=member, model=Column, part_id=column_id, **form.values())
            messages.success(request, _("Saved."))
            return redirect(back)
    return render_page(request, member, "structure/column.html", {"form": form, "column": column, "back": back})
