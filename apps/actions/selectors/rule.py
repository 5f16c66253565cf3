from apps.actions.models import AttentionRule
from apps.computation.engines.ranking import severe_from
from apps.projects.models import Project
from apps.projects.selectors import factors_of


def rule_of(project: Project) -> AttentionRule:
    """Until a project sets its own, and unsaved: high Action Priority, or a severity that the ranking flags."""
    found = AttentionRule.objects.filter(project=project).first()
    return found or AttentionRule(project=project, severity=severe_from(factors_of(project)[0].scale.highest))
