"""The report's section on confidence in the ranking, from the snapshot's figures."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from apps.computation.analysis.sensitivity import SIDES, holding_sentences
from apps.computation.engines.ranking import Ranking
from apps.core.figures import percent
from apps.exports.columns import results_of
from apps.exports.report import blocks
from apps.exports.report.blocks import Block, Cell, counted
from apps.exports.report.risks import top_lines
from apps.imports.reading.results import some
from apps.snapshots.results import Confidence, End, Resampled
from apps.snapshots.snapshot import Snapshot

_MOST_ROWS = 40
_MOST_REFS = 5


def _refs(snapshot: Snapshot, lines: Sequence[int]) -> str:
    refs = snapshot.lines.columns["ref"]
    return f"line{'s' * (len(lines) > 1)} {some((refs[line] for line in lines), _MOST_REFS)}"


def _about_alpha(snapshot: Snapshot, ranking: Ranking, confidence: Confidence) -> str:
    if not (across := confidence.across_alpha):
        return ""

    def end(found: End) -> dict[str, object]:
        sides = {side: getattr(found, side) for side in SIDES}
        named = {side: [snapshot.lines.texts(line) for line in lines[:_MOST_REFS]] for side, lines in sides.items()}
        return {"alpha": found.alpha, **named, **{f"{side}_count": len(lines) for side, lines in sides.items()}}

    held = {"top_k": snapshot.settings.top_k, "exact": across.exact}
    return " ".join(holding_sentences(held | {"low": end(across.low), "high": end(across.high)}, ranking))


def _about_the_panel(snapshot: Snapshot, ranking: Ranking, confidence: Confidence) -> str:
    k = snapshot.settings.top_k
    if not (drawn := confidence.resampled):
        if confidence.experts >= 3:
            reason = confidence.obstacle or ""
            return f"How the order would hold with another panel could not be computed. {reason}".strip()
        return (
            f"With ratings from {counted(confidence.experts, 'seat')}, nothing can be said of how the order would hold "
            "with another panel. That takes three."
        )
    top = (ranking.ranks > 0) & (ranking.ranks <= k)
    if top.sum() == len(ranking.order):
        return ""
    firm = int((drawn.chance[top] >= drawn.firm).sum())
    rivals = np.flatnonzero(~top & (drawn.chance >= drawn.contending)).tolist()
    sentence = (
        f"Of the {counted(int(top.sum()), 'line')} in the top {k}, {firm:,} stay{'s' * (firm == 1)} there in at least "
        f"{percent(drawn.firm)} of {drawn.draws:,} draws from the panel."
    )
    if rivals:
        verb = "reaches" if len(rivals) == 1 else "reach"
        sentence += f" From below, {_refs(snapshot, rivals)} {verb} it in at least {percent(drawn.contending)}."
    if drawn.drawn == "experts":
        sentence += " An earlier release made these draws, in a way that overstates how firm the order is."
    return sentence


def _about_one_rater(snapshot: Snapshot, ranking: Ranking, confidence: Confidence) -> str:
    """With a single expert, the sentence about the panel has said it already."""
    if confidence.one_rater is None or confidence.experts < 2 or not confidence.one_rater.any():
        return ""
    alone = np.asarray(confidence.one_rater.any(axis=1))
    k, count = snapshot.settings.top_k, int(alone.sum())
    in_top = [line for line in ranking.order.tolist() if alone[line] and ranking.ranks[line] <= k]
    sentence = f"{counted(count, 'line')} rest{'s' * (count == 1)} on one rater for at least one factor"
    return f"{sentence}. In the top {k}: {_refs(snapshot, in_top)}." if in_top else f"{sentence}, outside the top {k}."


def findings(snapshot: Snapshot, ranking: Ranking) -> list[str]:
    if not (confidence := results_of(snapshot).confidence):
        return []
    return [about(snapshot, ranking, confidence) for about in (_about_alpha, _about_the_panel, _about_one_rater)]


def _span(low: int, high: int) -> str:
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def _how_drawn(drawn: Resampled, confidence: Confidence) -> str:
    table = "The table gives the middle 90% of a line's ranks, and the share of draws that put it in the top."
    if drawn.drawn == "experts":
        return (
            f"This baseline was frozen by an earlier release, in which a draw picked {confidence.experts} experts from "
            f"the panel at random, with repeats, and ranked again. {table} Those ranges are too narrow, above all for "
            "a small panel, and a value with one rater looks certain in them. A new baseline has sounder ones."
        )
    return (
        "A draw moves each of the panel's values at random, by as much as the spread and the number of its ratings "
        f"leave in doubt, and ranks again. Agreed values stay. {table} Draws show how far the experts differ, not "
        f"whether they are right. {confidence.caution or ''}"
    ).strip()


def _decisive(snapshot: Snapshot, confidence: Confidence) -> list[str]:
    sentences = []
    for found in confidence.decisive:
        # A report is passed on, so in an anonymous project it names nobody, whoever made it.
        who = "one expert" if found.seat is None or snapshot.project.anonymous else snapshot.seats[found.seat].name
        moves = [
            f"{_refs(snapshot, lines)} would {verb}"
            for lines, verb in ((found.entering, "come in"), (found.leaving, "drop out"))
            if lines
        ]
        sentences.append(f"Without {who}, {' and '.join(moves)}.")
    return sorted(set(sentences))


def section(snapshot: Snapshot, ranking: Ranking) -> list[Block]:
    if not (confidence := results_of(snapshot).confidence):
        return []
    across, drawn, k = confidence.across_alpha, confidence.resampled, snapshot.settings.top_k
    parts = [blocks.heading("How firm the order is")]
    alone = confidence.one_rater if _about_one_rater(snapshot, ranking, confidence) else None
    if not (across or drawn or alone is not None):
        return [*parts, blocks.paragraph(_about_the_panel(snapshot, ranking, confidence))]

    def row(line: int) -> list[Cell | str]:
        cells: list[Cell | str] = [
            blocks.cell(f"{ranking.ranks[line]:,}", tone="strong"),
            snapshot.lines.columns["ref"][line],
            blocks.line_cell(snapshot, line),
        ]
        if across:
            cells.append(_span(across.best[line], across.worst[line]))
        if drawn:
            chance = percent(float(drawn.chance[line]), limits=(drawn.firm, drawn.contending))
            cells += [_span(drawn.low[line], drawn.high[line]), chance]
        if alone is not None:
            cells.append(", ".join(factor.key for factor in compress(snapshot.factors, alone[line])) or "–")
        return cells

    columns = [("Rank", "number"), ("Ref", "ref"), blocks.line_column(snapshot)]
    lead = []
    if across:
        columns.append(("Rank, α 0 to 1", "number"))
        lead.append("α says how much a line's worst factor counts: at 0.5 all count alike, and at 1 the worst decides.")
    if drawn:
        columns += [("Rank in draws", "number"), (f"In top {k}", "number")]
        lead.append(_how_drawn(drawn, confidence))
    if alone is not None:
        columns.append(("One rater", "mark"))
        lead.append("“One rater” names the factors that a single expert rated.")
    parts += [
        blocks.paragraph(" ".join(lead)),
        blocks.table(columns, map(row, top_lines(snapshot, ranking)[:_MOST_ROWS])),
    ]
    if confidence.experts > 1 and confidence.decisive_known:
        unmoved = [f"The top {k} is the same whichever expert is left out."]
        parts += [
            blocks.heading("With one expert left out", 2),
            blocks.bullets(_decisive(snapshot, confidence) or unmoved),
        ]
    return parts
