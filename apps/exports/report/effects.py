"""The effects and their severities, in a kind of FMEA that rates severity on the effect."""

from collections import defaultdict

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.core.figures import number
from apps.exports.columns import results_of
from apps.exports.report import blocks
from apps.exports.report.blocks import MOST_ROWS, Block, Cell, cell
from apps.imports.reading.results import some
from apps.snapshots.snapshot import Snapshot
from apps.snapshots.structure import Effect

_MOST_REFS = 8


def refs_by_effect(snapshot: Snapshot) -> dict[int, list[str]]:
    """The references of each effect's lines, for the effects that the panel is asked to rate."""
    refs = defaultdict(list)
    for line, ref in enumerate(snapshot.lines.columns["ref"] if snapshot.rated_effects else ()):
        for effect in snapshot.effects_of(line):
            refs[effect.id].append(ref)
    return dict(refs)


def findings(snapshot: Snapshot) -> list[str]:
    if not (bare := [mode.name for mode in snapshot.modes_without_lines]):
        return []
    sentence = ngettext(
        "%(count)s failure mode has no line, so it is not ranked: %(names)s.",
        "%(count)s failure modes have no line, so they are not ranked: %(names)s.",
        len(bare),
    )
    return [sentence % {"count": f"{len(bare):,}", "names": some((blocks.clip(name, 60) for name in bare), 3)}]


def _listed(snapshot: Snapshot) -> list[Effect]:
    """The severe ones, then the unrated, then the rest, so that a list that is cut loses only the mildest."""
    severe = results_of(snapshot).severe_effects

    def concern(effect: Effect) -> tuple[bool, bool, float]:
        severity = snapshot.severity_of(effect)
        return effect.id not in severe, severity is not None, -(severity or 0)

    held = {pk for mode in snapshot.structure.modes.values() for pk in mode.effects}
    return sorted((effect for effect in snapshot.rated_effects if effect.id in held), key=concern)


def section(snapshot: Snapshot) -> list[Block]:
    if not (listed := _listed(snapshot)):
        return []
    kind, results, effects = snapshot.project.kind, results_of(snapshot), snapshot.rated_effects
    refs, disputed = refs_by_effect(snapshot), results.disputed_effects
    agreed = {effects[found.row].id: found for found in snapshot.effect_agreed}

    def basis(effect: Effect) -> Cell | str:
        if found := agreed.get(effect.id):
            return cell(_("Agreed"), _("Later ratings contradict it") if found.challenged else "")
        return _("Unrated") if snapshot.severity_of(effect) is None else _("Panel's mean")

    def row(effect: Effect) -> list[Cell | str]:
        severity = snapshot.severity_of(effect)
        text = "–" if severity is None else number(severity) + "?" * (effect.id in disputed)
        return [
            effect.name,
            str(kind.effect_places.get(effect.felt_at, "–")),
            cell(text, tone="danger" if effect.id in results.severe_effects else ""),
            basis(effect),
            some(refs.get(effect.id, ()), _MOST_REFS) or _("None"),
        ]

    columns = [
        (_("Effect"), "wide"),
        (_("Felt at"), "text"),
        ("S", "number"),
        (_("Basis"), "text"),
        (_("Lines"), "text"),
    ]
    lead = _(
        "Severity is rated once for each effect. A line has no S until all of its failure mode's effects have one."
    )
    if disputed:
        lead += " " + _("A question mark says that an expert rates S as severe, although the panel's value is lower.")
    table = blocks.table(columns, map(row, listed[:MOST_ROWS]))
    return [blocks.heading(_("Effects")), blocks.paragraph(lead), table, *blocks.more(listed)]
