"""How firm the order is, from the figures that the content holds."""

from collections.abc import Sequence

import numpy as np

from apps.baselines.content import Content
from apps.baselines.results import End, Firmness
from apps.computation.analysis.sensitivity import holding_sentences
from apps.computation.engines.ranking import Ranking
from apps.exchange.exports.columns import results_of
from apps.exchange.exports.report import blocks
from apps.exchange.exports.report.blocks import Block, Cell, counted
from apps.exchange.exports.report.risks import top_lines
from apps.exchange.reading.results import some

_MOST_ROWS = 40
_MOST_REFS = 5


def _refs(content: Content, lines: Sequence[int]) -> str:
    refs = content.lines.columns["ref"]
    return f"line{'s' * (len(lines) > 1)} {some((refs[line] for line in lines), _MOST_REFS)}"


def _about_alpha(content: Content, ranking: Ranking, firmness: Firmness) -> str:
    if not (across := firmness.across_alpha):
        return ""

    def end(found: End) -> dict[str, object]:
        sides = {"entering": found.entering, "leaving": found.leaving}
        named = {side: [content.lines.texts(line) for line in lines[:_MOST_REFS]] for side, lines in sides.items()}
        return {"alpha": found.alpha, **named, **{f"{side}_count": len(lines) for side, lines in sides.items()}}

    held = {"top_k": content.settings.top_k, "exact": across.exact}
    return " ".join(holding_sentences(held | {"low": end(across.low), "high": end(across.high)}, ranking))


def _about_the_panel(content: Content, ranking: Ranking, firmness: Firmness) -> str:
    k = content.settings.top_k
    if not (drawn := firmness.resampled):
        if firmness.experts >= 3:
            return "How the order would hold with another panel could not be computed."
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
        f"{drawn.firm:.0%} of {drawn.draws:,} draws from the panel."
    )
    if rivals:
        verb = "reaches" if len(rivals) == 1 else "reach"
        sentence += f" From below, {_refs(content, rivals)} {verb} it in at least {drawn.contending:.0%}."
    return sentence


def findings(content: Content, ranking: Ranking) -> list[str]:
    firmness = results_of(content).firmness
    return [_about_alpha(content, ranking, firmness), _about_the_panel(content, ranking, firmness)] if firmness else []


def _span(low: int, high: int) -> str:
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def _share(chance: float) -> str:
    """Never rounded to certainty."""
    return ">99%" if 0.99 < chance < 1 else "<1%" if 0 < chance < 0.01 else f"{chance:.0%}"


def _decisive(content: Content, firmness: Firmness) -> list[str]:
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


def section(content: Content, ranking: Ranking) -> list[Block]:
    if not (firmness := results_of(content).firmness):
        return []
    across, drawn, k = firmness.across_alpha, firmness.resampled, content.settings.top_k
    parts = [blocks.heading("How firm the order is")]
    if not (across or drawn):
        return [*parts, blocks.paragraph(_about_the_panel(content, ranking, firmness))]

    def row(line: int) -> list[Cell | str]:
        return [
            blocks.cell(f"{ranking.ranks[line]:,}", tone="strong"),
            content.lines.columns["ref"][line],
            blocks.line_cell(content, line),
            *([_span(across.best[line], across.worst[line])] if across else []),
            *([_span(drawn.low[line], drawn.high[line]), _share(drawn.chance[line])] if drawn else []),
        ]

    columns = [("Rank", "number"), ("Ref", "ref"), blocks.LINE_COLUMN]
    lead = []
    if across:
        columns.append(("Rank, α 0 to 1", "number"))
        lead.append("α says how much a line's worst factor counts: at 0.5 all count alike, and at 1 the worst decides.")
    if drawn:
        columns += [("Rank in draws", "number"), (f"In top {k}", "number")]
        lead.append(
            f"A draw picks {firmness.experts} experts from the panel at random, with repeats, and ranks again. "
            "The table gives the middle 90% of a line's ranks, and the share of draws that put it in the top. "
            "Draws show how far the experts differ, not whether they are right."
        )
    parts += [
        blocks.paragraph(" ".join(lead)),
        blocks.table(columns, map(row, top_lines(content, ranking)[:_MOST_ROWS])),
    ]
    if firmness.experts > 1:
        unmoved = [f"The top {k} is the same whichever expert is left out."]
        parts += [
            blocks.heading("With one expert left out", 2),
            blocks.bullets(_decisive(content, firmness) or unmoved),
        ]
    return parts
