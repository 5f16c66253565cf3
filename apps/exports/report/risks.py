"""What to fix first, and the lines that no ranking may hide."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.actions.models import PENDING, Status
from apps.computation.engines.arrays import Bools, Ints
from apps.computation.engines.ranking import Ranking
from apps.computation.notes.causes import cause_notes
from apps.computation.notes.left_out import LeftOut
from apps.core.figures import fixed, number, places_apart
from apps.exports.report import blocks
from apps.exports.report.blocks import MOST_ROWS, Block, Cell, cell, counted
from apps.snapshots.results import PRIORITIES
from apps.snapshots.snapshot import Snapshot

FEWEST_SHOWN = 10
# For a finished action that does not settle its line: see `actions.selectors.treatment`.
UNSETTLED = "Done?"
_TONES = {"H": "danger", "M": "warning"}


def top_lines(snapshot: Snapshot, ranking: Ranking) -> list[int]:
    """The project's top, or ten lines if that is more. A tie is never split."""
    ranks = ranking.ranks[ranking.order]
    last = max(snapshot.settings.top_k, ranks[:FEWEST_SHOWN].max(initial=0))
    return list(ranking.order[ranks <= last].tolist())


def notes(snapshot: Snapshot, ranking: Ranking) -> list[str]:
    """What the top leaves out, and what to know of a ranking of causes."""

    def texts(lines: Ints) -> list[dict[str, Any]]:
        return [snapshot.lines.texts(line) for line in lines]

    left_out = LeftOut(ranking, snapshot.settings.top_k)
    sentences = [left_out.describe(texts(left_out.named))["sentence"]]
    if ranking.method.by_cause:
        scales = {factor.key: factor.scale for factor in snapshot.factors}
        sentences += cause_notes(ranking, snapshot.settings.operator, scales, texts).sentences
    return sentences


def handling(snapshot: Snapshot) -> dict[int, str]:
    """By line id, what is being done about it."""
    found = {reason["line_id"]: "No action" for reason in snapshot.actions["reasons"] if not reason.get("lapsed")}
    for statuses, word in (((Status.DONE,), "Done"), (PENDING, "Open")):
        for action in snapshot.actions["actions"]:
            found |= dict.fromkeys(action["line_ids"] if action["status"] in statuses else (), word)
    if snapshot.untreated is not None:
        found |= dict.fromkeys(found.keys() & snapshot.untreated.tolist(), UNSETTLED)
    return found


def _ranked_table(snapshot: Snapshot, ranking: Ranking, lines: Sequence[int]) -> list[Block]:
    handled, keys = handling(snapshot), [factor.key for factor in snapshot.factors]
    has_priority = ranking.pooled.one_to_ten
    # The score of these two is the RPN again, or only a key to sort by.
    has_score = ranking.method.name not in ("rpn", "action-priority")
    places = places_apart(ranking.scores[list(lines[:MOST_ROWS])].tolist(), ranking.method.places)
    highest = float(np.nanmax(ranking.scores, initial=0))

    def with_bar(line: int, text: str) -> Cell | str:
        drawn = ranking.ranks[line] and highest and ranking.method.name != "action-priority"
        return blocks.bar(text, max(float(ranking.scores[line]) / highest, 0)) if drawn else text

    def row(line: int) -> list[Cell | str]:
        figures, texts = ranking.figures(line), snapshot.lines.texts(line)
        values = ["–" if value is None else number(value) for value in figures["pooled"].values()]
        priority = figures["action_priority"] or "–"
        score = "–" if figures["score"] is None else fixed(figures["score"], places)
        rpn = "–" if figures["rpn"] is None else f"{figures['rpn']:,}"
        return [
            cell(f"{figures['rank']:,}" if figures["rank"] else "–", tone="strong"),
            texts["ref"],
            blocks.line_cell(snapshot, line),
            cell(
                values[0] + ("?" if ranking.severity_disputed[line] else ""), tone="danger" if figures["severe"] else ""
            ),
            *values[1:3],
            *(["; ".join(map(" ".join, zip(keys[3:], values[3:], strict=True)))] if keys[3:] else []),
            *([with_bar(line, score), rpn] if has_score else [with_bar(line, rpn)]),
            *([cell(priority, tone=_TONES.get(priority, ""))] if has_priority else []),
            handled.get(texts["id"], "–"),
        ]

    columns = [
        *(("Rank", "number"), ("Ref", "ref"), blocks.line_column(snapshot)),
        *((key, "number") for key in keys[:3]),
        *([("Other factors", "ref")] if keys[3:] else []),
        *([("Score", "number")] if has_score else []),
        ("RPN", "number"),
        *([("AP", "mark")] if has_priority else []),
        ("Action", "mark"),
    ]
    return [blocks.table(columns, map(row, lines[:MOST_ROWS])), *blocks.the_rest(snapshot, lines)]


def top_risks(snapshot: Snapshot, ranking: Ranking) -> list[Block]:
    if not (lines := top_lines(snapshot, ranking)):
        return [blocks.heading("Top risks"), blocks.paragraph("No line is rated in full, so there is no ranking yet.")]
    key = "S, O and D are the panel's severity, occurrence and detection. A severe S is boxed. RPN "
    key += "and Action Priority (AP: high, medium, low) come" if ranking.pooled.one_to_ten else "comes"
    key += " from the rounded values."
    if snapshot.project.kind.severity_on_effect:
        key += " " + _("A line's S is the highest of its failure mode's effects.")
    if ranking.severity_disputed[lines].any():
        key += " A question mark says that an expert rates S as severe, although the panel's value is lower."
    key += " This method ranks causes: a line has its cause's rank." if ranking.method.by_cause else ""
    return [blocks.heading("Top risks"), *_ranked_table(snapshot, ranking, lines), blocks.paragraph(key, quiet=True)]


def severe_lines(snapshot: Snapshot, ranking: Ranking) -> list[Block]:
    lines = [line for line in (*ranking.order.tolist(), *ranking.unrated.tolist()) if ranking.severe[line]]
    rule = f"a severity that rounds to {ranking.severe_from} or more"
    if not lines:
        return [blocks.heading("Severe lines"), blocks.paragraph(f"No line whose severity is rated has {rule}.")]
    lead = f"{counted(len(lines), 'line')} with {rule}. Such a line needs a look whatever its rank."
    if disputed := int(ranking.severity_disputed.sum()):
        lead += (
            f" On {counted(disputed, 'line')} an expert gave that severity while the panel's value is lower, and the "
            "team has not agreed a value since. A question mark follows such an S."
        )
    if unknown := int(np.isnan(ranking.pooled.values[lines, 0]).sum()):
        sentence = ngettext(
            "%(count)s line has no S yet: one of its effects is rated that severe, and another is unrated.",
            "%(count)s lines have no S yet: one of their effects is rated that severe, and another is unrated.",
            unknown,
        )
        lead += " " + sentence % {"count": f"{unknown:,}"}
    return [blocks.heading("Severe lines"), blocks.paragraph(lead), *_ranked_table(snapshot, ranking, lines)]


def high_priority(ranking: Ranking) -> Bools:
    return np.asarray(ranking.priorities == PRIORITIES.index("H"))


def other_high_priorities(snapshot: Snapshot, ranking: Ranking) -> list[Block]:
    """Those that neither list above has."""
    left = high_priority(ranking) & ~ranking.severe
    left[top_lines(snapshot, ranking)] = False
    if not (lines := [line for line in (*ranking.order.tolist(), *ranking.unrated.tolist()) if left[line]]):
        return []
    return [blocks.heading("Other lines of high priority"), *_ranked_table(snapshot, ranking, lines)]


def unrated_lines(snapshot: Snapshot, ranking: Ranking) -> list[Block]:
    if not (lines := ranking.unrated.tolist()):
        return []

    def row(line: int) -> list[Cell | str]:
        missing = ", ".join(
            factor.name for factor in snapshot.factors if factor.key in ranking.figures(line)["missing"]
        )
        names = "; ".join(effect.name for effect in snapshot.unrated_effects(line))
        why = names and _("Effects: %(names)s") % {"names": names}
        if snapshot.project.kind.severity_on_effect and not snapshot.effects_of(line):
            why = _("The failure mode has no effect")
        return [snapshot.lines.columns["ref"][line], blocks.line_cell(snapshot, line), cell(missing, why)]

    rows = map(row, lines[:MOST_ROWS])
    return [
        blocks.heading("Unrated lines"),
        blocks.paragraph(f"{counted(len(lines), 'line')} with a rating missing. Their risk is unknown, not low."),
        blocks.table([("Ref", "ref"), blocks.line_column(snapshot), ("Not rated", "text")], rows),
        *blocks.the_rest(snapshot, lines),
    ]
