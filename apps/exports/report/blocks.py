"""The pieces that report.typ can set. All of a user's text reaches it as strings in these, and never as markup."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.utils.translation import gettext as _

from apps.snapshots.snapshot import Snapshot

Block = dict[str, Any]
Cell = dict[str, Any]

# A list in the report is in full up to here, and by reference beyond.
MOST_ROWS = 200
_LONGEST_TEXT = 300
_REFS_IN_A_PARAGRAPH = 400


def clip(text: str, most: int = _LONGEST_TEXT) -> str:
    """On one line. Direction marks and other invisible signs go, since they could reorder the figures beside it."""
    signs = (sign for sign in " ".join(text.split()) if sign.isprintable() or sign in "\u200c\u200d")
    text = "".join(signs)
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}…"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def cell(text: str, *below: str, tone: str = "") -> Cell:
    """`below` are further, quieter lines. A `tone` of "danger" or "warning" makes a badge; "strong" is bold."""
    return {"text": clip(text), "below": list(filter(None, map(clip, below))), "tone": tone}


def bar(text: str, share: float) -> Cell:
    return cell(text) | {"share": share}


def heading(text: str, level: int = 1) -> Block:
    return {"kind": "heading", "text": text, "level": level}


def paragraph(text: str, *, quiet: bool = False) -> Block:
    return {"kind": "paragraph", "text": clip(text, len(text)), "quiet": quiet}


def bullets(texts: Iterable[str]) -> Block:
    return {"kind": "bullets", "texts": [clip(text, 1000) for text in texts if text]}


def facts(pairs: Iterable[tuple[str, str]]) -> Block:
    return {"kind": "facts", "pairs": [(clip(label), clip(text, 1000)) for label, text in pairs if text]}


def fields(pairs: Iterable[tuple[str, str]]) -> Block:
    """As `facts`, in a frame and three abreast, like the top of a form."""
    return facts(pairs) | {"kind": "fields"}


def charts(drawn: Sequence[tuple[str, str, str]]) -> Block:
    """Side by side. Each is a title, a caption and an SVG image."""
    return {"kind": "charts", "charts": drawn}


def table(columns: Sequence[tuple[str, str]], rows: Iterable[Sequence[Cell | str]]) -> Block:
    """Each column is a heading and one of "wide", "text", "ref", "number" and "mark"."""
    return {
        "kind": "table",
        "columns": [{"heading": clip(name, 40), "style": style} for name, style in columns],
        "cells": [cell(found) if isinstance(found, str) else found for row in rows for found in row],
    }


def line_column(snapshot: Snapshot) -> tuple[str, str]:
    """The column for `line_cell`."""
    return _("Failure mode, %(item)s and cause") % {"item": snapshot.project.kind.headings["item"].lower()}, "wide"


def line_cell(snapshot: Snapshot, line: int) -> Cell:
    texts, worst = snapshot.lines.texts(line), snapshot.worst_effect(line)
    place = " · ".join(filter(None, [clip(texts["item"], 80), texts["cause"]]))
    effects = [_("Worst effect: %(name)s") % {"name": worst.name}] if worst else []
    # A line can be flagged for another effect: it has no S yet, or only one expert rates that effect severe.
    if (severe := snapshot.severe_effects(line)) and worst not in severe:
        effects.append(_("Rated severe: %(names)s") % {"names": "; ".join(effect.name for effect in severe)})
    return cell(texts["failure_mode"], place, *effects)


def more(rows: Sequence[Any]) -> list[Block]:
    """Counts the rows past `MOST_ROWS`."""
    left = len(rows) - MOST_ROWS
    return [paragraph(f"And {left:,} more, which the workbook has.")] if left > 0 else []


def the_rest(snapshot: Snapshot, lines: Sequence[int]) -> list[Block]:
    """The lines past `MOST_ROWS`, which are named although there is no room to describe them."""
    if not (refs := [snapshot.lines.columns["ref"][line] for line in lines[MOST_ROWS:]]):
        return []
    parts = (refs[start : start + _REFS_IN_A_PARAGRAPH] for start in range(0, len(refs), _REFS_IN_A_PARAGRAPH))
    lead = paragraph(f"And {len(refs):,} more, by reference. The workbook has them in full.")
    return [lead, *(paragraph(", ".join(part), quiet=True) for part in parts)]
