from django.shortcuts import get_object_or_404

from apps.core.errors import invalid
from apps.history.services import Change, record
from apps.projects.access import require_facilitator
from apps.projects.builtin_scales import TERMS
from apps.projects.changes import apply_edit, changing, check_version
from apps.projects.models import Member
from apps.worksheets.links.selectors import ends_named, is_in_a_loop, link_label
from apps.worksheets.links.signals import loop_closed
from apps.worksheets.models import Link

STRENGTHS = [label for label, *_ in TERMS]


def _check_strength(strength: str) -> None:
    if strength not in STRENGTHS:
        raise invalid("strength", f"Choose one of: {', '.join(STRENGTHS)}.")


def _check_loop(link: Link) -> None:
    if is_in_a_loop(link):
        loop_closed.send(Link, link=link)


def add_link(*, actor: Member, source: int, target: int, strength: str) -> Link:
    """Says that one cause or failure mode leads to another. The ends are nodes."""
    require_facilitator(actor)
    _check_strength(strength)
    if source == target:
        raise invalid("target", "A cause or a failure mode cannot lead to itself.")
    with changing(actor):
        ends = ends_named(actor.project, (source, target))
        for field, node in (("source", source), ("target", target)):
            if node not in ends or not ends[node].in_use:
                raise invalid(field, "No line of this worksheet has that cause or failure mode.")
        if actor.project.links.filter(**Link.ends(source, target)).exists():
            raise invalid("target", "These two are linked already. Change that link's strength instead.")
        link = Link.objects.create(project=actor.project, strength=strength, **Link.ends(source, target))
        _check_loop(link)
        record(actor, Change("link.added", link.pk, link_label(link), after={"strength": strength}))
    return link


def update_link(*, actor: Member, link_id: int, strength: str, version: int | None = None) -> Link:
    require_facilitator(actor)
    _check_strength(strength)
    with changing(actor):
        link = get_object_or_404(actor.project.links, pk=link_id)
        stronger = STRENGTHS.index(strength) > STRENGTHS.index(link.strength)
        apply_edit(actor, link, {"strength": strength}, kind="link.changed", label=link_label(link), version=version)
        # Weakening is never refused: it is how a loop that has become singular is mended, a step at a time.
        if stronger:
            _check_loop(link)
    return link


def remove_link(*, actor: Member, link_id: int, version: int | None = None) -> None:
    require_facilitator(actor)
    with changing(actor):
        link = get_object_or_404(actor.project.links, pk=link_id)
        label = link_label(link)
        check_version(link, version, label)
        record(actor, Change("link.removed", link.pk, label, before={"strength": link.strength}))
        link.delete()
