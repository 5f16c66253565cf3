"""Which ranking a page or a route was asked for."""

from apps.baselines.source import frozen
from apps.computation.selectors import RankingSource, present
from apps.projects.models import Member


def source_for(member: Member, baseline: str = "") -> RankingSource:
    """`baseline` is an id, "approved", or empty for the present. Refuses an expert in a blind round."""
    return frozen(member, baseline) if baseline else present(member)
