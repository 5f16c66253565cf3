from apps.actions.models import AttentionRule, PriorityRule
from apps.computation.engines.ranking import severe_from
from apps.computation.engines.registry import METHODS
from apps.projects.models import Project
from apps.projects.selectors import factors_of

# The "score" of Action Priority only encodes its order.
SCORED_METHODS = {name: method for name, method in METHODS.items() if name != "action-priority"}


def has_priorities(project: Project) -> bool:
    return all((factor.scale.lowest, factor.scale.highest) == (1, 10) for factor in factors_of(project)[:3])


def rule_of(project: Project) -> AttentionRule:
    """Until a project sets its own, and unsaved: high Action Priority, or a severity that the ranking flags."""
    return AttentionRule.objects.filter(project=project).first() or AttentionRule(
        project=project,
        priority=PriorityRule.HIGH if has_priorities(project) else "",
        severity=severe_from(factors_of(project)[0].scale.highest),
    )


def conditions(rule: AttentionRule) -> dict[str, str]:
    """Those that are set, in words, by field."""
    words = {}
    if rule.priority:
        words["priority"] = f"Action Priority {PriorityRule(rule.priority).label.lower()}"
    if rule.severity is not None:
        words["severity"] = f"Severity {rule.severity:g} or more"
    if rule.score is not None:
        words["score"] = f"{METHODS[rule.score_method].title} {rule.score:g} or more"
    return words
