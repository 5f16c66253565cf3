"""Which ranking a page or a route was asked for."""

from apps.computation.selectors import RankingSource, present
from apps.projects.models import Member


def source_for(member: Member, baseline: str = "") -> RankingSource:
    """Refuses an expert in a blind round."""
    return present(member)
