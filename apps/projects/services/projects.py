from typing import Any

from django.db import transaction
from django.utils import timezone

from apps.accounts.models import User
from apps.core import limits
from apps.core.errors import clean_text, invalid
from apps.history.services import Change, record
from apps.projects import builtin_scales
from apps.projects.access import require_facilitator
from apps.projects.changes import apply_edit, changing
from apps.projects.kinds import DEFAULT_KIND
from apps.projects.models import Factor, Member, Project, Role
from apps.projects.signals import project_created


def _cleaned(values: dict[str, Any]) -> dict[str, Any]:
    if "name" in values:
        values["name"] = clean_text("name", values["name"], limit=limits.NAME_CHARACTERS, required=True)
    if "description" in values:
        values["description"] = clean_text("description", values["description"])
    return values


@transaction.atomic
def create_project(
    *, user: User, name: str, description: str = "", scale: str = "10", anonymous: bool = True, kind: str = DEFAULT_KIND
) -> Member:
    """Returns the creator's membership, as facilitator."""
    if scale not in builtin_scales.TITLES:
        raise invalid("scale", f"Choose one of {', '.join(builtin_scales.TITLES)}.")
    values = _cleaned({"name": name, "description": description, "scale": scale, "anonymous": anonymous})
    project = Project.objects.create(kind_key=kind, **values)
    actor = Member.objects.create(project=project, user=user, role=Role.FACILITATOR)
    with changing(actor):
        Factor.objects.bulk_create(
            Factor(project=project, key=key, name=title, levels=builtin_scales.builtin_scale(scale, key).to_json())
            for key, title in builtin_scales.FACTORS.items()
        )
        record(actor, Change("project.created", project.pk, "Project", after=values))
        project_created.send(Project, actor=actor)
    project.refresh_from_db()
    return actor


def update_project(*, actor: Member, version: int | None = None, **values: Any) -> Project:
    """Takes any of name, description and anonymous."""
    require_facilitator(actor)
    with changing(actor, recompute=False):
        actor.project.refresh_from_db()
        apply_edit(actor, actor.project, _cleaned(values), kind="project.changed", label="Project", version=version)
    return actor.project


@transaction.atomic
def set_project_archived(*, actor: Member, archived: bool, version: int | None = None) -> None:
    """An archived project can be read, and not changed."""
    require_facilitator(actor)
    project = actor.project = Project.objects.select_for_update().get(pk=actor.project_id)
    if archived != bool(project.archived_at):
        kind = "project.archived" if archived else "project.restored"
        values = {"archived_at": timezone.now() if archived else None}
        apply_edit(actor, project, values, kind=kind, label="Project", version=version)
