from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from apps.actions.forms import ActionForm, FilterForm, ProgressForm, VersionedForm
from apps.actions.models import Action, Status
from apps.actions.selectors import actions as selectors
from apps.actions.selectors.comparisons import comparison_keys, comparisons
from apps.actions.selectors.reratings import lines_to_send_back
from apps.actions.selectors.rule import rule_of
from apps.actions.services.actions import add_action, update_action
from apps.actions.services.reratings import rerate
from apps.core.forms import errors_as_messages, errors_into, posted
from apps.projects.access import project_page, render_page, require_facilitator
from apps.projects.models import Member
from apps.worksheets.selectors import filter_lines, lines_of

PAGE_SIZE = 50


def _find(member: Member, action_id: int) -> Action:
    return get_object_or_404(selectors.actions_of(member.project), pk=action_id)


def _save(member: Member, action_id: int, form: VersionedForm, **values: Any) -> Action | None:
    """None if it was refused, and the form then says why."""
    with errors_into(form):
        return update_action(actor=member, action_id=action_id, **form.cleaned_data | values)
    return None


def _say_sent_back(request: HttpRequest, done: Action) -> None:
    count = done.reratings.filter(round__isnull=False, round__closed_at=None).values("line").distinct().count()
    lines = "Its line is" if count == 1 else f"Its {count:,} lines are"
    messages.success(request, f"{done} is done." + (f" {lines} back with the panel." if count else ""))


@project_page()
def action_list(request: HttpRequest, member: Member) -> HttpResponse:
    filters, everything = FilterForm(request.GET), selectors.actions_of(member.project)
    filters.is_valid()
    search, status, whose = (filters.cleaned_data.get(name, "") for name in ("search", "status", "whose"))
    found = selectors.filter_actions(everything, status=status, owner=member.user if whose else None, search=search)
    page = Paginator(selectors.soonest_first(found), PAGE_SIZE).get_page(request.GET.get("page"))
    line_ids = selectors.line_ids_under(list(page))
    context = {
        "filters": filters,
        "filtered": search or status or whose,
        "status": status,
        "counts": selectors.count_actions(everything),
        "page": page,
        "rows": [(found, len(line_ids[found.pk])) for found in page],
    }
    return render_page(request, member, "actions/list.html", context)


@project_page(check=require_facilitator)
def choose_line(request: HttpRequest, member: Member) -> HttpResponse:
    filters = FilterForm(request.GET)
    filters.is_valid()
    lines = filter_lines(lines_of(member.project), search=filters.cleaned_data.get("search", ""))
    page = Paginator(lines, PAGE_SIZE).get_page(request.GET.get("page"))
    return render_page(request, member, "actions/choose.html", {"filters": filters, "page": page, "lines": list(page)})


@project_page("GET", "POST", check=require_facilitator)
def new_action(request: HttpRequest, member: Member, line_id: int) -> HttpResponse:
    line = get_object_or_404(lines_of(member.project), pk=line_id)
    form = ActionForm(posted(request), project=member.project, line=line)
    origin = request.GET.get("from")
    back = reverse("line", args=[member.project_id, line_id])
    if origin in ("attention", "actions", "checks"):
        back = reverse(origin, args=[member.project_id])
    if form.is_valid():
        with errors_into(form):
            values = {name: value for name, value in form.cleaned_data.items() if name != "version"}
            messages.success(request, f"{add_action(actor=member, line_id=line_id, **values)} is added.")
            return redirect(back)
    return render_page(request, member, "actions/form.html", {"form": form, "line": line, "back": back})


@project_page("GET", "POST", check=require_facilitator)
def edit_action(request: HttpRequest, member: Member, action_id: int) -> HttpResponse:
    found, back = _find(member, action_id), reverse("action", args=[member.project_id, action_id])
    form = ActionForm(posted(request), project=member.project, action=found)
    if form.is_valid() and _save(member, action_id, form):
        messages.success(request, "Saved.")
        return redirect(back)
    context = {"form": form, "action": found, "line": selectors.lines_under(found).first(), "back": back}
    return render_page(request, member, "actions/form.html", context)


@project_page("GET", "POST")
def action(request: HttpRequest, member: Member, action_id: int) -> HttpResponse:
    found, project = _find(member, action_id), member.project
    form = ProgressForm(posted(request), initial=vars(found))
    if form.is_bound:
        selectors.require_say(member, found)
    finish = {"status": Status.DONE} if "finish" in request.POST else {}
    if form.is_valid() and (saved := _save(member, action_id, form, **finish)):
        if saved.status == Status.DONE != found.status:
            _say_sent_back(request, saved)
        else:
            messages.success(request, "Saved.")
        return redirect("action", project.pk, action_id)
    lines, keys = selectors.lines_under(found), comparison_keys(project, action=found)
    compared = not member.blind and not found.is_pending and keys.exists()
    page: Any = Paginator(keys if compared else lines, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "action": found,
        "form": form if selectors.may_update(member, found) else None,
        "page": page,
        "comparisons" if compared else "lines": comparisons(project, list(page)) if compared else list(page),
        "first_line": lines.first(),
        "sent_back": found.reratings.exclude(round=None).exists(),
        "to_send_back": member.can_edit and len(lines_to_send_back(found)),
        "blind_rerating": rule_of(project).blind_rerating,
    }
    return render_page(request, member, "actions/action.html", context)


@project_page("POST", check=require_facilitator)
def rerate_lines(request: HttpRequest, member: Member, action_id: int) -> HttpResponse:
    with errors_as_messages(request):
        _say_sent_back(request, rerate(actor=member, action_id=action_id))
    return redirect("action", member.project_id, action_id)
