"""Tidies up after lines have left a part for another. Callers authorise, and hold the project's lock."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.db.models import F, QuerySet
from django.utils import timezone

from apps.core.database import in_batches
from apps.history.services import Change, record
from apps.projects.models import Member
from apps.worksheets.links.selectors import link_label, node_of
from apps.worksheets.links.services import STRENGTHS
from apps.worksheets.models import Cause, Effect, Element, FailureMode, Function, Line, Link
from apps.worksheets.signals import causes_changed
from apps.worksheets.structure.effects import held_effects
from apps.worksheets.structure.naming import Place
from apps.worksheets.structure.selectors import listed_parts, parts_of


def archive(parts: QuerySet[Any]) -> None:
    parts.update(archived_at=timezone.now(), version=F("version") + 1)


def carry_links(actor: Member, moves: Mapping[int, int]) -> None:
    """Takes the new node of each end that is going. Of two links that become one, the stronger stays.

    A link that would lead to itself is removed.
    """

    def ends(link: Link) -> tuple[int, int]:
        return moves.get(link.source, link.source), moves.get(link.target, link.target)

    kept: dict[tuple[int, int], Link] = {}
    for link in sorted(actor.project.links.all(), key=lambda link: -STRENGTHS.index(link.strength)):
        source, target = ends(link)
        if source == target or kept.setdefault((source, target), link) != link:
            record(actor, Change("link.removed", link.pk, link_label(link), before={"strength": link.strength}))
            link.delete()
    for pair, link in kept.items():
        if pair != (link.source, link.target):
            Link.objects.filter(pk=link.pk).update(**Link.ends(*pair))


def _without_lines(model: Any, ids: Iterable[int]) -> list[int]:
    parts = model.objects.filter(lines=None)
    return [pk for batch in in_batches(ids) for pk in parts.filter(pk__in=batch).values_list("id", flat=True)]


def _archive_empty_branches(actor: Member, function_ids: Iterable[int], element_ids: set[int]) -> None:
    """Only functions and elements that say nothing but their name, which the lines have just stopped using."""
    project = actor.project
    for batch in in_batches(function_ids):
        bare = Function.objects.filter(pk__in=batch, requirement="", serves=None, served_by=None, causes=None)
        archive(bare.exclude(name="").exclude(pk__in=parts_of(project, FailureMode).values("function")))
    while element_ids:
        empty = parts_of(project, Element).filter(pk__in=element_ids, work_type="")
        empty = empty.exclude(pk__in=listed_parts(project, Function).values("element"))
        empty = empty.exclude(pk__in=parts_of(project, Element).exclude(parent=None).values("parent"))
        parents = dict(empty.values_list("id", "parent"))
        archive(parts_of(project, Function).filter(element__in=parents))
        archive(Element.objects.filter(pk__in=parents))
        element_ids = set(parents.values()) - {None}


def tidy_up(actor: Member, lines: Sequence[Line], places: Sequence[Place]) -> None:
    """Takes edited lines as they were, and where each is now.

    A part that has lost its last line was only an old wording: its links follow the line, and it is archived. A mode
    stays if it has an effect that the line's new mode lacks, so that no severity drops out of the analysis unseen.
    """
    edits = list(zip(lines, places, strict=True))
    left = [(line.pk, line.cause_id, now.cause) for line, now in edits if line.cause_id not in (None, now.cause)]
    if left:
        causes_changed.send(Line, actor=actor, moves=left)
    modes = {line.mode_id: now.mode for line, now in edits if line.mode_id != now.mode}
    held = held_effects({*modes, *modes.values()})
    modes = {old: new for old, new in modes.items() if {*held[old]} <= {*held[new]}}
    causes = {old: new for _, old, new in left if old}
    effects = {line.effect_id for line, now in edits if line.effect_id and line.effect_id != now.effect}
    for model, successors in ((FailureMode, modes), (Cause, causes)):
        gone = _without_lines(model, successors)
        moves = {node_of(model.key, pk): node_of(model.key, new) for pk in gone if (new := successors[pk])}
        if moves:
            carry_links(actor, moves)
        for batch in in_batches(gone):
            archive(model.objects.filter(pk__in=batch, links_in=None, links_out=None))
    for batch in in_batches(_without_lines(Effect, effects)):
        archive(Effect.objects.filter(pk__in=batch, mode_effects=None))
    functions = [line.mode.function for line in lines]
    _archive_empty_branches(actor, {one.pk for one in functions}, {one.element_id for one in functions})
