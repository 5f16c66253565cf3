from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from apps.actions.checks.findings import findings_for
from apps.actions.checks.registry import CHECKS
from apps.projects.access import project_page, render_page
from apps.projects.models import Member
from apps.worksheets.selectors import lines_of

PAGE_SIZE = 50


@project_page()
def check_list(request: HttpRequest, member: Member) -> HttpResponse:
    findings, code = findings_for(member), request.GET.get("code", "")
    code = code if code in findings.found else ""
    chosen: Any = findings.only(code)
    page = Paginator(chosen, PAGE_SIZE).get_page(request.GET.get("page"))
    lines = lines_of(member.project, archived=None).in_bulk([finding.line for finding in page if finding.line])
    context = {
        "total": len(findings),
        "has_lines": len(findings.facts.lines.ids) > 0,
        "job": findings.freshness and findings.facts.result.job,
        "stale": findings.freshness and findings.freshness.stale,
        "obstacles": findings.facts.obstacles if findings.freshness else [],
        "code": code,
        "counts": [(CHECKS[key], len(ids)) for key, ids in findings.found.items() if len(ids)],
        "page": page,
        "rows": [(finding, lines.get(finding.line)) for finding in page],
    }
    return render_page(request, member, "actions/checks.html", context)
