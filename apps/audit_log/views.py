from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.translation import gettext

from apps.audit_log.entries import EntryBuilder
from apps.audit_log.export import csv_response
from apps.audit_log.forms import HistoryFilters
from apps.audit_log.selectors import events_for
from apps.core.api import MAX_ID
from apps.core.errors import invalid
from apps.projects.access import project_page, render_page
from apps.projects.models import Member

PAGE_SIZE = 50


def _page_number(request: HttpRequest) -> int:
    text = request.GET.get("page", "")
    return min(max(int(text[:20]), 1), MAX_ID // PAGE_SIZE - 1) if text.isascii() and text.isdigit() else 1


@project_page()
def history(request: HttpRequest, member: Member) -> HttpResponse:
    """The pager shows no total, because counting millions of events is slow."""
    filters, number = HistoryFilters(request.GET, project=member.project), _page_number(request)
    start, valid = (number - 1) * PAGE_SIZE, filters.is_valid()
    events = list(events_for(member, **filters.cleaned_data)[start : start + PAGE_SIZE + 1]) if valid else []
    context = {
        "filters": filters,
        "filtered": any(request.GET.get(name) for name in filters.fields if name != "line"),
        "line": filters.found,
        "events": list(map(EntryBuilder(member).build, events[:PAGE_SIZE])),
        "number": number,
        "newer": number - 1,
        "older": number + 1 if len(events) > PAGE_SIZE else 0,
    }
    return render_page(request, member, "audit_log/history.html", context, 200 if valid else 400)


@project_page()
def export(request: HttpRequest, member: Member) -> HttpResponseBase:
    filters = HistoryFilters(request.GET, project=member.project)
    if not filters.is_valid():
        name, problems = next(iter(filters.errors.items()))
        raise invalid(name, gettext("The filter “%(name)s”: %(problem)s") % {"name": name, "problem": problems[0]})
    return csv_response(member, events_for(member, **filters.cleaned_data))
