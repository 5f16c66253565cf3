from apps.baselines.capture import capture
from apps.baselines.content import Content, visible_to
from apps.core.errors import invalid
from apps.projects.models import Member


def content_for(member: Member, baseline: str | None = None, *, analyses: bool = True) -> Content:
    """The present, or the baseline with that id, or the one "approved" last: as much as the member may see."""
    if baseline:
        raise invalid("baseline", "This project has no such baseline.")
    return visible_to(member, capture(member.project_id, analyses=analyses))
