"""Lets the home page and a line's page show actions and findings."""

from typing import Any

from django import template

from apps.actions.checks.check import Link
from apps.actions.checks.facts import Facts
from apps.actions.checks.findings import Finding, describe
from apps.actions.checks.ratings import TO_AGREE
from apps.actions.checks.severities import HIDDEN_RISK
from apps.actions.models import NoActionReason
from apps.actions.selectors import actions as selectors
from apps.actions.selectors.comparisons import comparison_keys, comparisons
from apps.actions.selectors.rises import mark_lapsed
from apps.projects.models import Member, Project, Role
from apps.projects.selectors import memberships_of
from apps.worksheets.models import Line

register = template.Library()

MOST_ON_HOME = 8
MOST_ON_LINE = 50


@register.simple_tag
def home_actions(user: Any) -> list[dict[str, Any]]:
    """The user's own, and others' overdue ones in the projects that they run or oversee."""
    memberships = memberships_of(user)
    mine = selectors.filter_actions(selectors.actions_across(memberships), status="pending", owner=user)
    overseen = selectors.actions_across(memberships.exclude(role=Role.EXPERT)).exclude(owner=user)
    groups = []
    for own, actions in ((True, mine), (False, selectors.filter_actions(overseen, status="overdue"))):
        if shown := list(selectors.soonest_first(actions)[:MOST_ON_HOME]):
            projects = selectors.count_by_project(actions)
            more = sum(count for *_, count in projects) > len(shown)
            groups.append({"own": own, "actions": shown, "projects": projects if more else []})
    return groups


@register.simple_tag
def line_actions(member: Member, line: Line) -> dict[str, Any]:
    found: dict[str, Any] = {"actions": list(selectors.soonest_first(selectors.actions_on(line))[:MOST_ON_LINE])}
    if not member.blind:
        reasons = list(NoActionReason.objects.filter(line=line).select_related("recorded_by"))
        found["reason"] = next(iter(mark_lapsed(member.project, reasons)), None)
        keys = comparison_keys(member.project, line=line)
        found["comparisons"] = comparisons(member.project, list(keys[:MOST_ON_LINE]))
    return found


@register.simple_tag
def line_doubts(member: Member, line: Line) -> list[Finding]:
    """Reads the stored result and not the worksheet, so that a line's page stays quick."""
    facts = Facts(member.project)
    if member.blind or (index := facts.indices_of([line.pk])[0]) < 0:
        return []
    failed = [TO_AGREE] if facts.doubts.to_agree[index].any() else []
    failed += [HIDDEN_RISK] if facts.doubts.higher_severity[index] >= 0 else []
    return [finding for check in failed for finding in describe(facts, check, [line.pk])]


@register.simple_tag
def remedy_url(link: Link, project: Project, origin: str) -> str:
    return link.url(project.pk, origin)
