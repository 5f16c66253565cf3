"""Lays out which cause feeds which failure modes: causes on the left, modes on the right."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import fmean

from apps.computation.analysis.causes import Causes
from apps.computation.analysis.stored import Row
from apps.worksheets.links.selectors import End

WIDTH, LEFT, RIGHT, ROW = 960, 340, 620, 26
MOST_CAUSES, MOST_MODES = 22, 26

Edge = tuple[int, int]


@dataclass(frozen=True)
class Node:
    end: End
    x: int
    y: int
    rank: int | None  # of a cause on this page
    feeds: list[str]  # SVG paths, of its lines
    links: list[str]


@dataclass(frozen=True)
class Drawing:
    causes: list[Node]
    modes: list[Node]
    left_out: int  # edges of the ranked causes whose other end found no room
    height: int
    width: int = WIDTH


def _with_room(ranked: list[int], lines: list[Edge], links: list[Edge]) -> tuple[list[int], list[int]]:
    """The causes and the modes to draw. Each cause gets its worst mode before any gets a second."""
    seen: Counter[int] = Counter()
    place, turns = {node: at for at, node in enumerate(ranked)}, []
    for cause, mode in lines:
        seen[cause] += 1
        turns.append((seen[cause], place[cause], mode))
    fed = [mode for *_, mode in sorted(turns)]
    linked = [node for link in links if place.keys() & link for node in link]
    wanted = dict.fromkeys([*ranked, *fed[: len(ranked)], *linked, *fed])
    return [node for node in wanted if node % 2 == 0][:MOST_CAUSES], [node for node in wanted if node % 2][:MOST_MODES]


def _path(start: tuple[int, int], end: tuple[int, int]) -> str:
    """Between the columns a curve, and within one an arc into the space between them. It stops short of the mark."""
    (x1, y1), (x2, y2) = start, end
    inward = 1 if x2 == LEFT else -1
    bend = (LEFT + RIGHT) // 2 if x1 != x2 else x1 + inward * min(44 + abs(y2 - y1) // 4 + 12 * (y2 < y1), 130)
    return f"M{x1} {y1}C{bend} {y1} {bend} {y2} {x2 + 7 * inward} {y2}"


def draw(causes: Causes, rows: list[Row]) -> Drawing:
    """For some of `causes.rows`, with the modes that they feed and the links that touch them."""
    ranks = {row["end"].node: row["rank"] for row in rows}
    lines, links = causes.edges_of(list(ranks))
    left, right = _with_room(list(ranks), lines, links)
    height = ROW * max(len(left), len(right))

    def column(nodes: list[int], x: int) -> dict[int, tuple[int, int]]:
        return {node: (x, round(height * (at + 0.5) / len(nodes))) for at, node in enumerate(nodes)}

    # A mode stands level with the causes that feed it, so that few curves cross.
    at, levels = column(left, LEFT), defaultdict(list)
    for source, target in lines + links:
        if source in at:
            levels[target].append(at[source][1])
    right.sort(key=lambda mode: fmean(levels[mode] or [height]))
    at |= column(right, RIGHT)
    ends = {row["end"].node: row["end"] for row in causes.figures(list(at))}

    def paths(node: int, edges: list[Edge]) -> list[str]:
        return [_path(at[node], at[target]) for source, target in edges if source == node and target in at]

    nodes = [Node(ends[node], *at[node], ranks.get(node), paths(node, lines), paths(node, links)) for node in at]
    left_out = sum(1 for edge in lines + links if ranks.keys() & edge and not at.keys() >= set(edge))
    return Drawing(nodes[: len(left)], nodes[len(left) :], left_out, height)
