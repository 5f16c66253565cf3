from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext as _

from apps.actions.forms import ReasonForm, RuleForm
from apps.actions.selectors.actions import actions_of, count_actions
from apps.actions.selectors.attention import NEEDS, Attention, attention, reasons_of
from apps.actions.selectors.rises import mark_lapsed
from apps.actions.selectors.rule import rule_of
from apps.actions.services.reasons import record_reason, state_of_lines, withdraw_reason
from apps.actions.services.rule import update_rule
from apps.core import limits
from apps.core.errors import Conflict
from apps.core.forms import errors_as_messages, errors_into, posted, posted_version
from apps.history.phrases import phrase
from apps.projects.access import project_page, render_page, require_facilitator, require_sight
from apps.projects.models import Member
from apps.worksheets.selectors import lines_of

PAGE_SIZE = 50
_ORIGINS = {"reasons": "no-action-reasons", "checks": "checks"}
_REMEDY_ORDER = ("agreement", "severity", "action", "effect", "control", "panel", "rating")


def _back(request: HttpRequest, member: Member, line_id: int) -> str:
    origin = request.GET.get("from", "")
    if origin == "line":
        return reverse("line", args=[member.project_id, line_id])
    return reverse(_ORIGINS.get(origin, "attention"), args=[member.project_id])


def _in_bold(conditions: Iterable[str]) -> str:
    return format_html_join(format_html(" {} ", _("or")), "<b>{}</b>", ((words,) for words in conditions))


def _rows(found: Attention, places: list[int]) -> list[dict[str, Any]]:
    """Each with its findings, and the remedies of the first. A doubt comes before the action that it may decide."""
    rows = found.rows(places)
    for row, findings in zip(rows, found.findings.on_lines(places), strict=True):
        first = min(findings, key=lambda finding: _REMEDY_ORDER.index(finding.check.need))
        row |= {"findings": findings, "links": first.details.links, "label": phrase("line", name=row["ref"])}
    return rows


@project_page(check=require_sight)
def attention_list(request: HttpRequest, member: Member) -> HttpResponse:
    found, need = attention(member.project), request.GET.get("need", "")
    need = need if need in NEEDS else ""
    page = Paginator(found.listed(need), PAGE_SIZE).get_page(request.GET.get("page"))
    rows = _rows(found, list(page))
    context = {
        "attention": found,
        "conditions": _in_bold(found.conditions.values()),
        "need": need,
        "needs": [(name, NEEDS[name], count) for name, count in found.counts.items()],
        "page": page,
        "rows": rows,
        "has_ticks": member.can_edit and any("action" in row["needs"] for row in rows),
        "counts": count_actions(actions_of(member.project)),
    }
    return render_page(request, member, "actions/attention.html", context)


@project_page(check=require_sight)
def reason_list(request: HttpRequest, member: Member) -> HttpResponse:
    page = Paginator(reasons_of(member.project), PAGE_SIZE).get_page(request.GET.get("page"))
    page.object_list = mark_lapsed(member.project, list(page))
    return render_page(request, member, "actions/reasons.html", {"page": page})


@project_page("GET", "POST", check=require_facilitator)
def give_reason(request: HttpRequest, member: Member) -> HttpResponse:
    """For the lines named in the query."""
    asked = [text for text in request.GET.getlist("line") if text.isascii() and text.isdigit() and len(text) < 18]
    lines = list(lines_of(member.project).filter(pk__in=asked[: limits.LINES_PER_REQUEST]))
    if not lines and request.POST.get("reason"):
        raise ValidationError("Somebody archived those lines while you were writing.")
    if not lines:
        messages.error(request, "Tick the lines that need no action first.")
        return redirect("attention", member.project_id)
    line_ids = [line.pk for line in lines]
    held = list(reasons_of(member.project).filter(line__in=line_ids))
    initial = {"seen": state_of_lines(member.project, line_ids)} | (vars(held[0]) if held and len(lines) == 1 else {})
    form, back = ReasonForm(posted(request), initial=initial), _back(request, member, lines[0].pk)
    if form.is_valid():
        with errors_into(form):
            try:
                record_reason(actor=member, line_ids=line_ids, **form.cleaned_data)
            except Conflict:
                for other in held if len(lines) > 1 else ():
                    form.add_error(None, f"{other.line} has this reason at present: “{other.reason}”")
                raise
            messages.success(request, "The reason is recorded.")
            return redirect(back)
    return render_page(request, member, "actions/reason.html", {"form": form, "lines": lines, "back": back})


@project_page("POST", check=require_facilitator)
def withdraw(request: HttpRequest, member: Member, line_id: int) -> HttpResponse:
    with errors_as_messages(request):
        withdraw_reason(actor=member, line_id=line_id, version=posted_version(request))
        messages.success(request, "The reason is withdrawn.")
    return redirect(_back(request, member, line_id))


@project_page("GET", "POST", check=require_facilitator)
def rule(request: HttpRequest, member: Member) -> HttpResponse:
    form = RuleForm(posted(request), project=member.project, initial=dict(vars(rule_of(member.project))))
    if form.is_valid():
        with errors_into(form):
            update_rule(actor=member, **{"priority": "", **form.cleaned_data})
            messages.success(request, "Saved.")
            return redirect("attention-rule", member.project_id)
    return render_page(request, member, "actions/rule.html", {"form": form})
