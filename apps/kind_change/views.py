"""The page that previews a conversion, and confirms it."""

from collections import Counter
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from apps.core.forms import errors_as_messages
from apps.kind_change.plan import Plan, SeverityChange, describe_changes, other_kinds, plan_conversion
from apps.kind_change.services import convert_project
from apps.projects.access import project_page, render_page, require_facilitator
from apps.projects.models import Member

PAGE_SIZE = 50
# In the order of the preview: first what would make a risk look smaller than it does now.
OUTCOMES = ("loses", "falls", "rises", "gains", "flag")


def outcome(change: SeverityChange) -> str:
    """What becomes of the line's severity. With "flag" the value stays, and only its flag as severe changes."""
    if change.before == change.after:
        return "flag"
    if change.after is None:
        return "loses"
    if change.before is None:
        return "gains"
    return "rises" if change.after > change.before else "falls"


def _preview(request: HttpRequest, member: Member, plan: Plan) -> dict[str, Any]:
    changes = sorted(plan.changes, key=lambda change: OUTCOMES.index(outcome(change)))
    page = Paginator(changes, PAGE_SIZE).get_page(request.GET.get("page"))
    rows = describe_changes(member.project, list(page))
    return {
        "plan": plan,
        "moves_severity": plan.kind.severity_on_effect != member.project.kind.severity_on_effect,
        "counts": dict.fromkeys(OUTCOMES, 0) | Counter(map(outcome, changes)),
        "page": page,
        "rows": [row | {"outcome": outcome(change)} for row, change in zip(rows, page, strict=True)],
    }


def _convert(request: HttpRequest, member: Member, kind: str) -> HttpResponse:
    # Without the preview's digest, nothing shows that the person saw what would change.
    seen = request.POST.get("seen", "")
    with errors_as_messages(request):
        plan = convert_project(actor=member, kind=kind, seen=int(seen) if seen.isdecimal() and len(seen) < 18 else -1)
        messages.success(request, _("The project is converted. Its kind is now: %(kind)s.") % {"kind": plan.kind.title})
        return redirect("project-settings", member.project_id)
    return redirect(request.get_full_path())


@project_page("GET", "POST", check=require_facilitator)
def conversion(request: HttpRequest, member: Member) -> HttpResponse:
    """Offers the kinds that the project can become. With `?kind=`, it previews one."""
    kinds, chosen = other_kinds(member.project), request.GET.get("kind", "")
    if request.method == "POST":
        return _convert(request, member, chosen)
    if chosen not in [kind.key for kind in kinds]:
        return render_page(request, member, "kind_change/choose.html", {"kinds": kinds})
    context = _preview(request, member, plan_conversion(member, chosen))
    return render_page(request, member, "kind_change/preview.html", context)
