from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.core import limits
from apps.core.errors import clean_text, invalid
from apps.history.phrases import phrase
from apps.history.services import Change, differences, record
from apps.projects import builtin_scales
from apps.projects.access import require_facilitator
from apps.projects.changes import apply_edit, changing, check_version
from apps.projects.header import clean_header, header_texts
from apps.projects.kinds import DEFAULT_KIND, KINDS
from apps.projects.models import Factor, Member, Project, Role
from apps.projects.signals import project_created


def _cleaned(values: dict[str, Any]) -> dict[str, Any]:
    if "name" in values:
        values["name"] = clean_text("name", values["name"], limit=limits.NAME_CHARACTERS, required=True)
    if "description" in values:
        values["description"] = clean_text("description", values["description"])
    return values


def _header_fields(texts: Mapping[str, str]) -> dict[str, str]:
    """The history has each field of the header by itself, as in "header.customer"."""
    return {f"header.{key}": text for key, text in texts.items()}


@transaction.atomic
def create_project(
    *,
    user: User,
    name: str,
    description: str = "",
    scale: str = "10",
    anonymous: bool = True,
    kind: str = DEFAULT_KIND,
    header: Mapping[str, str | date | None] | None = None,
) -> Member:
    """Returns the creator's membership, as facilitator."""
    if kind not in KINDS:
        raise invalid("kind", _("Choose one of %(choices)s.") % {"choices": ", ".join(KINDS)})
    if scale not in builtin_scales.TITLES:
        raise invalid("scale", f"Choose one of {', '.join(builtin_scales.TITLES)}.")
    values = _cleaned({"name": name, "description": description, "scale": scale, "anonymous": anonymous})
    texts = {key: text for key, text in clean_header(KINDS[kind], header or {}).items() if text}
    project = Project.objects.create(kind_key=kind, header=texts, **values)
    actor = Member.objects.create(project=project, user=user, role=Role.FACILITATOR)
    with changing(actor):
        Factor.objects.bulk_create(
            Factor(project=project, key=key, name=str(title), levels=project.kind.scale(scale, key).to_json())
            for key, title in project.kind.factors.items()
        )
        chosen = {} if kind == DEFAULT_KIND else {"kind": kind}
        record(
            actor,
            Change("project.created", project.pk, phrase("project"), after=values | chosen | _header_fields(texts)),
        )
        project_created.send(Project, actor=actor)
    project.refresh_from_db()
    return actor


def _as_recorded(project: Project, names: list[str]) -> dict[str, Any]:
    header = _header_fields(header_texts(project.kind, project.header))
    return {name: getattr(project, name) for name in names} | header


def update_project(
    *,
    actor: Member,
    version: int | None = None,
    kind: str | None = None,
    header: Mapping[str, str | date | None] | None = None,
    **values: Any,
) -> Project:
    """Takes any of name, description and anonymous. Of the header, only the keys given change.

    `kind` may only repeat the project's own, so that a caller can send back what it read.
    """
    require_facilitator(actor)
    project = actor.project
    with changing(actor, recompute=False):
        project.refresh_from_db()
        if kind not in (None, project.kind_key):
            raise invalid("kind", _("A project's kind is changed by the conversion/ route."))
        values, texts = _cleaned(values), clean_header(project.kind, header or {})
        check_version(project, version, phrase("project"))
        was = _as_recorded(project, list(values))
        for name, value in values.items():
            setattr(project, name, value)
        project.header = {key: text for key, text in (project.header | texts).items() if text}
        before, after = differences(was, _as_recorded(project, list(values)))
        if after:
            project.version += 1
            project.save(update_fields=[*values, "header", "version"])
            record(actor, Change("project.changed", project.pk, phrase("project"), before, after))
    return project


@transaction.atomic
def set_project_archived(*, actor: Member, archived: bool, version: int | None = None) -> None:
    """An archived project can be read, and not changed."""
    require_facilitator(actor)
    project = actor.project = Project.objects.select_for_update().get(pk=actor.project_id)
    if archived != bool(project.archived_at):
        kind = "project.archived" if archived else "project.restored"
        values = {"archived_at": timezone.now() if archived else None}
        apply_edit(actor, project, values, kind=kind, label=phrase("project"), version=version)
