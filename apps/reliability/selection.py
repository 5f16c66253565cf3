"""The part of a diagram that the editor has selected, and what can be done there."""

from dataclasses import dataclass
from functools import cached_property

from apps.reliability.drawing import summary_of, title_of
from apps.reliability.edits import Path, part_at, units_in, write_path
from apps.reliability.formats.diagram import CheckedDiagram, Json, Part, kind_of, parts_of


@dataclass(frozen=True)
class Selection:
    diagram: CheckedDiagram
    path: Path

    def _at(self, path: Path) -> Part:
        part = part_at(self.diagram.structure, path)
        assert part is not None
        return part

    @cached_property
    def part(self) -> Part:
        return self._at(self.path)

    @cached_property
    def parent(self) -> Json:
        parent = self._at(self.path[:-1])
        assert isinstance(parent, dict)
        return parent

    @property
    def at(self) -> str:
        return write_path(self.path)

    @property
    def title(self) -> str:
        return summary_of(self.part) if self.path else "The whole system"

    @property
    def number(self) -> int | None:
        """A unit's place in the diagram's arrays; None for a block."""
        return self.diagram.numbers[self.part] if isinstance(self.part, str) else None

    @property
    def unit_count(self) -> int:
        return len(units_in(self.part))

    @property
    def is_first(self) -> bool:
        return self.path[-1] == 0

    @property
    def is_last(self) -> bool:
        return self.path[-1] == len(parts_of(self.parent)) - 1

    @property
    def trail(self) -> list[tuple[str, str]]:
        """The path and title of each block around it, outermost first."""
        paths = [self.path[:depth] for depth in range(len(self.path))]
        return [(write_path(path), title_of(self._at(path)) if path else "System") for path in paths]

    @property
    def joints(self) -> list[tuple[str, str]]:
        """The ways in which something new can join it, the likeliest first."""
        own = "" if isinstance(self.part, str) else kind_of(self.part)
        name = self.part if isinstance(self.part, str) else "this block" if self.path else "the system"
        joints = {"series": f"In series with {name}", "parallel": f"In parallel with {name}"}
        if voter := self.part if own == "of" else self.parent if kind_of(self.parent) == "of" else None:
            joints["of"] = f"In the block {title_of(voter)}"
        likeliest = own or kind_of(self.parent)
        return sorted(joints.items(), key=lambda joint: joint[0] != likeliest)
