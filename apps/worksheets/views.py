from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from apps.core.errors import Conflict
from apps.core.forms import errors_as_messages, errors_into, posted, posted_version
from apps.projects.access import project_page, render_page, require_facilitator
from apps.projects.kinds.columns import COLUMNS
from apps.projects.models import Member
from apps.projects.selectors import factors_of
from apps.worksheets import selectors, services
from apps.worksheets.columns import visible_columns
from apps.worksheets.forms import FilterForm, LineForm, row_texts
from apps.worksheets.models import Cause, Effect, FailureMode, Line, Part
from apps.worksheets.structure.selectors import lines_with

PAGE_SIZE = 50


def _render(request: HttpRequest, member: Member, template: str, status: int = 200, **context: Any) -> HttpResponse:
    context["factors"] = [] if member.blind else factors_of(member.project)
    context["columns"] = columns = visible_columns(member)
    # The factors and the priority; then all of a row's cells, with the one for its button.
    context["figure_count"] = figures = len(context["factors"]) + 1 if context["factors"] else 0
    context["cell_count"] = len(COLUMNS) + figures + len(columns) + 1
    context["texts"] = {line.pk: row_texts(member, line, columns) for line in context.get("lines", ())}
    return render_page(request, member, f"worksheets/{template}.html", context, status)


def _line(member: Member, line_id: int) -> Line:
    return get_object_or_404(selectors.whole_lines(member.project, archived=None), pk=line_id)


def _part_asked_for(member: Member, filters: FilterForm) -> Part | None:
    for model in (FailureMode, Effect, Cause):
        if pk := filters.cleaned_data.get(model.key):
            return get_object_or_404(model, project=member.project, pk=pk)
    return None


@project_page()
def worksheet(request: HttpRequest, member: Member) -> HttpResponse:
    project = member.project
    filters = FilterForm(request.GET, items=selectors.item_paths(project), heading=project.kind.headings["item"])
    filters.is_valid()
    search, item, show = (filters.cleaned_data.get(name, "") for name in ("search", "item", "show"))
    lines = selectors.whole_lines(member.project, archived=show == "archived")
    lacks = show if show in selectors.GAPS else ""
    columns = visible_columns(member) if search else []
    lines = selectors.filter_lines(lines, search=search, item=item, lacks=lacks, blind=member.blind, columns=columns)
    if only := filters.cleaned_data.get("line"):
        lines = lines.filter(pk=only)
    if part := _part_asked_for(member, filters):
        lines = lines & lines_with(part)
    page = Paginator(lines, PAGE_SIZE).get_page(request.GET.get("page"))
    filtered = search or item or show or only or part
    return _render(
        request, member, "worksheet", filters=filters, filtered=filtered, part=part, page=page, lines=list(page)
    )


@project_page()
def row(request: HttpRequest, member: Member, line_id: int) -> HttpResponse:
    return _render(request, member, "_rows", lines=[_line(member, line_id)])


@project_page("GET", "POST", check=require_facilitator)
def new_line(request: HttpRequest, member: Member) -> HttpResponse:
    form = LineForm(posted(request), member=member)
    if form.is_valid():
        with errors_into(form):
            line = services.add_line(actor=member, **form.draft())
            # The next line is most often about the same item.
            following = LineForm(member=member, initial={name: line.texts[name] for name in ("item", "function")})
            return _render(request, member, "_added", lines=[line], form=following)
    return _render(request, member, "_editor", 400 if form.is_bound else 200, form=form)


@project_page("GET", "POST", check=require_facilitator)
def edit_line(request: HttpRequest, member: Member, line_id: int) -> HttpResponse:
    line = _line(member, line_id)
    if request.method == "GET":
        return _render(request, member, "_editor", form=LineForm(member=member, line=line), line=line)
    form = LineForm(request.POST, member=member)
    if form.is_valid() and line.archived_at:
        form.add_error(None, f"Somebody archived line {line.ref} while you were editing. Restore it, then save again.")
    if form.is_valid():
        options = {"version": form.cleaned_data["version"] or 0, "everywhere": form.cleaned_data["everywhere"]}
        with errors_into(form):
            try:
                line = services.update_line(
                    actor=member, line_id=line_id, replace_effects=True, **options, **form.draft()
                )
            except Conflict:
                return _render(request, member, "_editor", 409, form=form.rebased(_line(member, line_id)), line=line)
            response = _render(request, member, "_rows", lines=[line])
            # Other rows show the same parts.
            if options["everywhere"] or ("effect" in form.draft() and member.project.kind.severity_on_effect):
                response["HX-Refresh"] = "true"
            return response
    return _render(request, member, "_editor", 400, form=form, line=line)


@project_page("POST", check=require_facilitator)
def archive_line(request: Any, member: Member, line_id: int, archived: bool) -> HttpResponse:
    """In the worksheet an archived line stays in view until the next load, so that it can be restored at once."""
    with errors_as_messages(request):
        line = services.set_line_archived(
            actor=member, line_id=line_id, archived=archived, version=posted_version(request)
        )
        if request.htmx:
            return _render(request, member, "_rows", lines=[line])
        messages.success(request, f"{line} is {'archived' if archived else 'restored'}.")
    return (
        HttpResponse(headers={"HX-Refresh": "true"}) if request.htmx else redirect("line", member.project_id, line_id)
    )
