"""What the ranking rests on: the method and its settings, the panel, and the revision."""

from apps.computation.engines.ranking import Ranking
from apps.core.figures import exact, fixed
from apps.exports import provenance
from apps.exports.columns import has_whole_panel, results_of
from apps.exports.report import blocks
from apps.exports.report.blocks import Block, counted
from apps.snapshots.snapshot import Snapshot


def method(snapshot: Snapshot, ranking: Ranking) -> list[Block]:
    settings, chosen = snapshot.settings, ranking.method
    scales = [
        f"{factor.name} ({factor.key}), {exact(factor.scale.lowest)} to {exact(factor.scale.highest)}"
        for factor in snapshot.factors
    ]
    agreed = f" The team replaced {counted(len(snapshot.agreed), 'mean')} by agreement." if snapshot.agreed else ""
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


def panel(snapshot: Snapshot) -> list[Block]:
    cells, confidence = len(snapshot.lines) * len(snapshot.factors), results_of(snapshot).confidence
    # A report is passed on, whoever made it. Weights and counts beside names would tell whose ratings are whose.
    by_seat = not snapshot.project.anonymous and has_whole_panel(snapshot)
    seats = (
        [seat.name, exact(seat.weight) if seat.weight else "Not counted", f"{seat.rated or 0:,} of {cells:,}"]
        for seat in snapshot.seats
    )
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
    table = blocks.table([("Seat", "wide"), ("Weight", "number"), ("Ratings given", "number")], seats)
    return [blocks.heading("Panel"), blocks.facts(pairs), *([table] if snapshot.seats else [])]


def _seats_apart_from_weights(snapshot: Snapshot) -> list[tuple[str, str]]:
    unequal = f"{', '.join(map(exact, snapshot.weights))}: largest first, and not in the order of the seats."
    return [
        ("Seats", ", ".join(sorted((seat.name for seat in snapshot.seats), key=str.casefold))),
        ("Weights", unequal if len(set(snapshot.weights)) > 1 else "Equal" if len(snapshot.seats) > 1 else ""),
    ]


def revision(snapshot: Snapshot) -> Block:
    stamp = snapshot.baseline
    remarks = [("Note", stamp.note), ("Manager's comment", stamp.comment)] if stamp else []
    return blocks.facts([*provenance.facts(snapshot), *remarks])
