"""Lays a diagram out as boxes and wires. A long series wraps, and a large diagram is shown a block at a time."""

from dataclasses import dataclass, field

from apps.core.figures import exact
from apps.reliability.edits import Path, units_in, write_path
from apps.reliability.formats.diagram import CheckedDiagram, Json, Part, kind_of, parts_of
from apps.reliability.formats.numbers import small

WIDTH = 760
BOX_WIDTH, BOX_HEIGHT, BOX_LETTERS = 100, 44, 13
GAP, MARGIN, HEADING, VOTER = 16, 12, 26, 22
# How much is drawn at once.
UNITS, PARTS, LEVELS = 200, 60, 5
SHADES = 5


@dataclass
class Shape:
    """Wires and inner shapes are placed from its own top left. The line enters at `entry` and leaves at `exit`."""

    kind: str  # unit, closed, more, or a block's kind
    path: Path
    title: str
    detail: str = ""
    spoken: str = ""
    shade: int = 0
    width: int = BOX_WIDTH
    height: int = BOX_HEIGHT
    entry: int = BOX_HEIGHT // 2
    exit: int = BOX_HEIGHT // 2
    x: int = 0
    y: int = 0
    wires: str = ""
    inner: list["Shape"] = field(default_factory=list)

    @property
    def at(self) -> str:
        return write_path(self.path)

    @property
    def label(self) -> str:
        return _cut(self.title, (self.width - 2 * MARGIN) // 6 if self.inner else BOX_LETTERS)


def _cut(text: str, letters: int) -> str:
    """To about the width of that many small Latin letters."""
    used = 0.0
    for length, letter in enumerate(text):
        used += 2 if letter > "\u2e7f" else 1.25 if letter.isupper() else 1
        if used > letters + 0.5:
            return text[: length - 1] + "…"
    return text


def title_of(part: Part) -> str:
    if isinstance(part, str):
        return part
    kind = f"{exact(part['k'])} of {len(part['of']):,}" if "k" in part else kind_of(part).capitalize()
    return f"{part['name']} · {kind}" if part.get("name") else kind


def summary_of(part: Part) -> str:
    """Tells one unnamed block from another."""
    if isinstance(part, str):
        return part
    names = units_in(part)
    return f"{title_of(part)} ({', '.join(names) if len(names) < 3 else f'{names[0]} to {names[-1]}'})"


class Drawing:
    """`shapes` are in reading order, placed from the top left of the whole. `view` is the outermost block drawn."""

    def __init__(self, diagram: CheckedDiagram, selected: Path) -> None:
        self.diagram = diagram
        self.largest = float(diagram.importance.influence.max())
        block, depth = self._view(diagram.structure, selected, 0)
        self.view = selected[:depth]
        self.root = self._block(block, self.view, WIDTH, *self._page(block, selected[depth:]), LEVELS)
        self.shapes: list[Shape] = []
        self._place(self.root, GAP, 2)
        self.width, self.height = self.root.width + 2 * GAP, self.root.height + 4

    @property
    def is_whole(self) -> bool:
        return sum(shape.kind == "unit" for shape in self.shapes) == len(self.diagram.names)

    @staticmethod
    def _page(block: Json, below: Path) -> tuple[range, int]:
        """Which of the block's parts are drawn, and how many units one may hold and still be drawn open."""
        parts = parts_of(block)
        first = below[0] // PARTS * PARTS if below else 0
        shown = range(first, min(first + PARTS, len(parts)))
        fits = sum(len(units_in(parts[position])) for position in shown) <= UNITS
        return shown, UNITS if fits else UNITS // len(shown)

    @staticmethod
    def _open(block: Json, room: int, levels: int) -> bool:
        return levels > 0 and len(parts_of(block)) <= PARTS and len(units_in(block)) <= room

    def _view(self, block: Json, selected: Path, depth: int) -> tuple[Json, int]:
        """The outermost block from which the selected part can be seen, and its depth."""
        _, room = self._page(block, selected[depth:])
        inner = block
        for level, position in enumerate(selected[depth:-1], 1):
            part = parts_of(inner)[position]
            assert isinstance(part, dict)
            if not self._open(inner := part, room, LEVELS - level + 1):
                return self._view(inner, selected, depth + level)
        return block, depth

    def _part(self, part: Part, path: Path, width: int, room: int, levels: int) -> Shape:
        if isinstance(part, str):
            number = self.diagram.numbers[part]
            rank, likeliest = self.diagram.ranks[number], small(self.diagram.failures[number, 2])
            spoken = f"{part}, #{rank} · {likeliest}: its rank by influence and its failure"
            return Shape("unit", path, part, f"#{rank} · {likeliest}", spoken, self._shade([part]))
        if self._open(part, room, levels):
            return self._block(part, path, width, range(len(parts_of(part))), room, levels - 1)
        names = units_in(part)
        detail = f"{len(names):,} unit{'s' * (len(names) > 1)}"
        return Shape(
            "closed",
            path,
            part.get("name") or title_of(part),
            detail,
            f"{title_of(part)}, {detail}",
            self._shade(names),
        )

    def _shade(self, names: list[str]) -> int:
        """By fifths of the largest influence."""
        influence = self.diagram.importance.influence[[self.diagram.numbers[name] for name in names]].max()
        return min(SHADES - 1, int(influence / self.largest * SHADES)) if self.largest else 0

    def _block(self, block: Json, path: Path, width: int, shown: range, room: int, levels: int) -> Shape:
        parts, kind = parts_of(block), kind_of(block)
        inside = width - 2 * (MARGIN + GAP) - (2 * VOTER + GAP) * (kind == "of")
        inner = [self._part(parts[position], (*path, position), inside, room, levels) for position in shown]
        if shown.start:
            inner.insert(0, _more((*path, shown.start - 1), shown.start, "earlier"))
        if shown.stop < len(parts):
            inner.append(_more((*path, shown.stop), len(parts) - shown.stop, "later"))
        shape = Shape(kind, path, title_of(block), spoken=f"{summary_of(block)}, a block", inner=inner)
        if kind == "series":
            _in_rows(shape, inside)
        else:
            shape.detail = f"{exact(block['k'])}/{len(parts)}" if kind == "of" else ""
            _in_branches(shape)
        return shape

    def _place(self, shape: Shape, x: int, y: int) -> None:
        shape.x, shape.y = shape.x + x, shape.y + y
        self.shapes.append(shape)
        for inner in shape.inner:
            self._place(inner, shape.x, shape.y)


def _more(path: Path, parts: int, where: str) -> Shape:
    return Shape("more", path, f"{parts:,} {where}", "Show", f"{parts:,} {where}, Show")


def _in_rows(shape: Shape, width: int) -> None:
    """Left to right. Where a row is full, the wire runs back between the rows."""
    rows: list[list[Shape]] = [[]]
    for part in shape.inner:
        if rows[-1] and sum(other.width + GAP for other in rows[-1]) + part.width > width:
            rows.append([])
        rows[-1].append(part)
    left = MARGIN + GAP // 2
    shape.width = 2 * left + max(sum(part.width + GAP for part in row) - GAP for row in rows)
    top = HEADING
    for row in rows:
        x, level = left, 0
        for part in row:
            part.x, part.y = x, level - part.entry
            x, level = x + part.width + GAP, part.y + part.exit
        down = top - min(part.y for part in row)
        if row is rows[0]:
            shape.entry, shape.wires = down, f"M0 {down}"
        else:
            shape.wires += f"h{GAP // 2}V{top - GAP // 2 - 2}H{MARGIN - 2}V{down}"
        for part in row:
            part.y += down
            shape.wires += f"H{part.x}M{part.x + part.width} {part.y + part.exit}"
        shape.exit, shape.height = level + down, max(part.y + part.height for part in row) + MARGIN
        top = shape.height - MARGIN + GAP + 4
    shape.wires += f"H{shape.width}"


def _in_branches(shape: Shape) -> None:
    """One above another between two bars. A k-of-n block has its voter after the second."""
    widest, y = max(part.width for part in shape.inner), HEADING
    left, right = MARGIN, MARGIN + widest + 2 * GAP
    for part in shape.inner:
        part.x, part.y = left + GAP + (widest - part.width) // 2, y
        shape.wires += f"M{left} {y + part.entry}H{part.x}M{part.x + part.width} {y + part.exit}H{right}"
        y += part.height + MARGIN
    first, last = shape.inner[0], shape.inner[-1]
    shape.width, shape.height = right + MARGIN + (2 * VOTER + MARGIN) * (shape.kind == "of"), y
    shape.entry = shape.exit = (first.y + first.entry + last.y + last.exit) // 2
    shape.wires += f"M0 {shape.entry}H{left}M{right} {shape.exit}H{shape.width}"
    shape.wires += f"M{left} {first.y + first.entry}V{max(shape.entry, last.y + last.entry)}"
    shape.wires += f"M{right} {min(shape.exit, first.y + first.exit)}V{last.y + last.exit}"
