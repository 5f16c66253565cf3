"""How firm the order is, from the figures that the content holds."""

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
from apps.snapshots.results import End, Firmness, Resampled
from apps.snapshots.snapshot import Snapshot

_MOST_ROWS = 40
_MOST_REFS = 5


def _refs(content: Snapshot, lines: Sequence[int]) -> str:
    refs = content.lines.columns["ref"]
    return f"line{'s' * (len(lines) > 1)} {some((refs[line] for line in lines), _MOST_REFS)}"


def _about_alpha(content: Snapshot, ranking: Ranking, firmness: Firmness) -> str:
    if not (across := firmness.across_alpha):
        return ""

    def end(found: End) -> dict[str, object]:
        sides = {side: getattr(found, side) for side in SIDES}
        named = {side: [content.lines.texts(line) for line in lines[:_MOST_REFS]] for side, lines in sides.items()}
        return {"alpha": found.alpha, **named, **{f"{side}_count": len(lines) for side, lines in sides.items()}}

    held = {"top_k": content.settings.top_k, "exact": across.exact}
    return " ".join(holding_sentences(held | {"low": end(across.low), "high": end(across.high)}, ranking))


def _about_the_panel(content: Snapshot, ranking: Ranking, firmness: Firmness) -> str:
    k = content.settings.top_k
    if not (drawn := firmness.resampled):
        if firmness.experts >= 3:
            return f"How the order would hold with another panel could not be computed. {firmness.obstacle}".strip()
        return (
            f"With ratings from {counted(firmness.experts, 'seat')}, nothing can be said of how the order would hold "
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
        sentence += f" From below, {_refs(content, rivals)} {verb} it in at least {percent(drawn.contending)}."
    if drawn.drawn == "experts":
        sentence += " An earlier release made these draws, in a way that overstates how firm the order is."
    return sentence


def _about_one_rater(content: Snapshot, ranking: Ranking, firmness: Firmness) -> str:
    """With a single expert, the sentence about the panel has said it already."""
    if firmness.one_rater is None or firmness.experts < 2 or not firmness.one_rater.any():
        return ""
    alone = np.asarray(firmness.one_rater.any(axis=1))
    k, count = content.settings.top_k, int(alone.sum())
    in_top = [line for line in ranking.order.tolist() if alone[line] and ranking.ranks[line] <= k]
    sentence = f"{counted(count, 'line')} rest{'s' * (count == 1)} on one rater for at least one factor"
    return f"{sentence}. In the top {k}: {_refs(content, in_top)}." if in_top else f"{sentence}, outside the top {k}."


def findings(content: Snapshot, ranking: Ranking) -> list[str]:
    if not (firmness := results_of(content).firmness):
        return []
    return [about(content, ranking, firmness) for about in (_about_alpha, _about_the_panel, _about_one_rater)]


def _span(low: int, high: int) -> str:
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def _how_drawn(drawn: Resampled, firmness: Firmness) -> str:
    table = "The table gives the middle 90% of a line's ranks, and the share of draws that put it in the top."
    if drawn.drawn == "experts":
        return (
            f"This baseline was frozen by an earlier release, in which a draw picked {firmness.experts} experts from "
            f"the panel at random, with repeats, and ranked again. {table} Those ranges are too narrow, above all for "
            "a small panel, and a value with one rater looks certain in them. A new baseline has sounder ones."
        )
    return (
        "A draw moves each of the panel's values at random, by as much as the spread and the number of its ratings "
        f"leave in doubt, and ranks again. Agreed values stay. {table} Draws show how far the experts differ, not "
        f"whether they are right. {firmness.caution}"
    ).strip()


def _decisive(content: Snapshot, firmness: Firmness) -> list[str]:
    sentences = []
    for found in firmness.decisive:
        # A report is passed on, so in an anonymous project it names nobody, whoever made it.
        who = "one expert" if found.seat is None or content.project.anonymous else content.seats[found.seat].name
        moves = [
            f"{_refs(content, lines)} would {verb}"
            for lines, verb in ((found.entering, "come in"), (found.leaving, "drop out"))
            if lines
        ]
        sentences.append(f"Without {who}, {' and '.join(moves)}.")
    return sorted(set(sentences))


def section(content: Snapshot, ranking: Ranking) -> list[Block]:
    if not (firmness := results_of(content).firmness):
        return []
    across, drawn, k = firmness.across_alpha, firmness.resampled, content.settings.top_k
    parts = [blocks.heading("How firm the order is")]
    alone = firmness.one_rater if _about_one_rater(content, ranking, firmness) else None
    if not (across or drawn or alone is not None):
        return [*parts, blocks.paragraph(_about_the_panel(content, ranking, firmness))]

    def row(line: int) -> list[Cell | str]:
        cells: list[Cell | str] = [
            blocks.cell(f"{ranking.ranks[line]:,}", tone="strong"),
            content.lines.columns["ref"][line],
            blocks.line_cell(content, line),
        ]
        if across:
            cells.append(_span(across.best[line], across.worst[line]))
        if drawn:
            chance = percent(float(drawn.chance[line]), limits=(drawn.firm, drawn.contending))
            cells += [_span(drawn.low[line], drawn.high[line]), chance]
        if alone is not None:
            cells.append(", ".join(factor.key for factor in compress(content.factors, alone[line])) or "–")
        return cells

    columns = [("Rank", "number"), ("Ref", "ref"), blocks.LINE_COLUMN]
    lead = []
    if across:
        columns.append(("Rank, α 0 to 1", "number"))
        lead.append("α says how much a line's worst factor counts: at 0.5 all count alike, and at 1 the worst decides.")
    if drawn:
        columns += [("Rank in draws", "number"), (f"In top {k}", "number")]
        lead.append(_how_drawn(drawn, firmness))
    if alone is not None:
        columns.append(("One rater", "mark"))
        lead.append("“One rater” names the factors that a single expert rated.")
    parts += [
        blocks.paragraph(" ".join(lead)),
        blocks.table(columns, map(row, top_lines(content, ranking)[:_MOST_ROWS])),
    ]
    if firmness.experts > 1 and firmness.decisive_known:
        unmoved = [f"The top {k} is the same whichever expert is left out."]
        parts += [
            blocks.heading("With one expert left out", 2),
            blocks.bullets(_decisive(content, firmness) or unmoved),
        ]
    return parts
