"""What the ranking rests on: the method and its settings, the panel, the header and the revision."""

import numpy as np
from django.utils.translation import gettext as _

from apps.computation.engines.ranking import Ranking
from apps.core.figures import exact, fixed
from apps.exports import provenance
from apps.exports.columns import has_whole_panel, results_of
from apps.exports.report import blocks, effects
from apps.exports.report.blocks import Block, counted
from apps.projects.header import header_rows
from apps.projects.kinds import DEFAULT_KIND
from apps.snapshots.snapshot import Snapshot


def method(snapshot: Snapshot, ranking: Ranking) -> list[Block]:
    settings, chosen = snapshot.settings, ranking.method
    scales = [
        f"{factor.name} ({factor.key}), {exact(factor.scale.lowest)} to {exact(factor.scale.highest)}"
        for factor in snapshot.factors
    ]
    replaced = len(snapshot.agreed) + len(snapshot.effect_agreed)
    agreed = f" The team replaced {counted(replaced, 'mean')} by agreement." if replaced else ""
    system = "The project's own" if settings.fuzzy_system else "Built in"
    pairs = [
        ("Method", f"{chosen.title}. {chosen.explanation}"),
        ("α", exact(ranking.alpha) if chosen.has_alpha else ""),
        ("Operator", settings.operator.replace("-", " ").capitalize() if chosen.by_cause else ""),
        ("Links", f"{len(snapshot.links):,} between causes and failure modes" if chosen.by_cause else ""),
        ("Fuzzy rules", system if chosen.name == "fuzzy-rpn" else ""),
        ("Size of the top", str(settings.top_k)),
        ("Factors", "; ".join(scales)),
        ("Panel's value", f"The weighted mean of the seats that rated.{agreed}"),
    ]
    return [blocks.heading("Method and settings"), blocks.facts(pairs)]


def _seat_table(snapshot: Snapshot) -> Block:
    in_use, on_effects = effects.refs_by_effect(snapshot), snapshot.project.kind.severity_on_effect
    asked = len(snapshot.lines) * (len(snapshot.factors) - on_effects) + len(in_use)
    unasked = [row for row, effect in enumerate(snapshot.rated_effects) if effect.id not in in_use]

    def given(index: int) -> int:
        idle = np.count_nonzero(~np.isnan(snapshot.effect_ratings[index].values[unasked])) if unasked else 0
        return (snapshot.seats[index].rated or 0) - int(idle)

    rows = (
        [seat.name, exact(seat.weight) if seat.weight else "Not counted", f"{given(index):,} of {asked:,}"]
        for index, seat in enumerate(snapshot.seats)
    )
    return blocks.table([("Seat", "wide"), ("Weight", "number"), ("Ratings given", "number")], rows)


def panel(snapshot: Snapshot) -> list[Block]:
    confidence = results_of(snapshot).confidence
    # A report is passed on, whoever made it. Weights and counts beside names would tell whose ratings are whose.
    by_seat = not snapshot.project.anonymous and has_whole_panel(snapshot)
    alphas = zip(snapshot.factors, confidence.agreement if confidence else (), strict=False)
    agreement = ", ".join(f"{factor.name} {fixed(alpha, 2)}" for factor, alpha in alphas if alpha is not None)
    blind, rounds = sum(found.blind for found in snapshot.rounds), len(snapshot.rounds)
    pairs = [
        ("Agreement", agreement and f"{agreement}. Krippendorff's ordinal alpha: 1 is full agreement, 0 is chance."),
        ("Rounds", f"{rounds}, of which {blind} blind. {provenance.open_rounds(snapshot)}"),
        ("Anonymity", "Only facilitators know who gave which rating." if snapshot.project.anonymous else ""),
    ]
    if not by_seat:
        return [blocks.heading("Panel"), blocks.facts([*_seats_apart_from_weights(snapshot), *pairs])]
    return [blocks.heading("Panel"), blocks.facts(pairs), *([_seat_table(snapshot)] if snapshot.seats else [])]


def _seats_apart_from_weights(snapshot: Snapshot) -> list[tuple[str, str]]:
    unequal = f"{', '.join(map(exact, snapshot.weights))}: largest first, and not in the order of the seats."
    return [
        ("Seats", ", ".join(sorted((seat.name for seat in snapshot.seats), key=str.casefold))),
        ("Weights", unequal if len(set(snapshot.weights)) > 1 else "Equal" if len(snapshot.seats) > 1 else ""),
    ]


def header(snapshot: Snapshot) -> list[Block]:
    """The kind, and the header's fields that are filled in. A classic project without any has nothing to tell."""
    kind, texts = snapshot.project.kind, snapshot.project.header
    if kind.key == DEFAULT_KIND and not any(texts.values()):
        return []
    rows = [(label, ", ".join(filter(None, text.splitlines()))) for label, text in header_rows(kind, texts)]
    return [blocks.fields([(_("Kind"), str(kind.title)), *rows])]


def revision(snapshot: Snapshot) -> Block:
    stamp = snapshot.baseline
    remarks = [("Note", stamp.note), ("Manager's comment", stamp.comment)] if stamp else []
    return blocks.facts([*provenance.facts(snapshot), *remarks])
