"""The editor's changes to a diagram. None leaves an empty block, and the result is checked like any other diagram."""

from copy import deepcopy
from itertools import count

from django.core.exceptions import ValidationError

from apps.core import limits
from apps.core.errors import invalid
from apps.reliability.formats.diagram import Json, Part, check_unit, kind_of, parts_of, quoted

# Positions from the outermost block inwards; () is the system.
Path = tuple[int, ...]
JOINTS = ("series", "parallel", "of")


def read_path(text: str) -> Path:
    steps = text.split(".") if text else []
    return tuple(map(int, steps)) if all(step.isdecimal() and len(step) < 7 for step in steps) else (-1,)


def write_path(path: Path) -> str:
    return ".".join(map(str, path))


def part_at(structure: Json, path: Path) -> Part | None:
    part: Part = structure
    for position in path:
        if isinstance(part, str) or not 0 <= position < len(parts_of(part)):
            return None
        part = parts_of(part)[position]
    return part


def path_of(within: Part, wanted: Part) -> Path | None:
    if within is wanted or (isinstance(wanted, str) and within == wanted):
        return ()
    for position, part in enumerate([] if isinstance(within, str) else parts_of(within)):
        if (rest := path_of(part, wanted)) is not None:
            return (position, *rest)
    return None


def units_in(part: Part) -> list[str]:
    return [part] if isinstance(part, str) else [name for inner in parts_of(part) for name in units_in(inner)]


class Draft:
    """A copy of a document to change. Each change leaves in `selected` the part that the editor should show next."""

    def __init__(self, document: Json | None) -> None:
        self.units: dict[str, Json] = dict(document["units"]) if document else {}
        self.structure: Json = deepcopy(document["structure"]) if document else {"series": []}
        self.selected: Part = self.structure

    @property
    def document(self) -> Json | None:
        return {"units": self.units, "structure": self.structure} if self.units or parts_of(self.structure) else None

    @property
    def selected_path(self) -> Path:
        return path_of(self.structure, self.selected) or ()

    def part(self, path: Path) -> Part:
        if (part := part_at(self.structure, path)) is None:
            raise ValidationError("The diagram has no such part.")
        return part

    def block(self, path: Path) -> Json:
        if isinstance(block := self.part(path), str):
            raise ValidationError(f"{quoted(block)} is a unit, not a block.")
        return block

    def unit(self, path: Path) -> str:
        if not isinstance(name := self.part(path), str):
            raise ValidationError("Choose a unit, not a block.")
        return name

    def add(self, path: Path, joint: str, name: str, unit: Json) -> None:
        self._define(name, unit)
        self._join(path, joint, [name])

    def add_table(self, path: Path, joint: str, units: dict[str, Json]) -> None:
        """A unit that the diagram has already stays where it is, and takes the table's figures."""
        placed = set(units_in(self.structure))
        self.units |= {name: {**self.units.get(name, {}), **unit} for name, unit in units.items()}
        if new := [name for name in units if name not in placed]:
            self._join(path, joint, list(new))

    def double(self, path: Path) -> None:
        name = self.unit(path)
        twins = (f"{name[: limits.REF_CHARACTERS - 9]} ({number})" for number in count(2))
        self.add(path, "parallel", next(twin for twin in twins if twin not in self.units), self.units[name])

    def set_unit(self, path: Path, name: str, unit: Json) -> None:
        if name != (old := self.unit(path)):
            self._define(name, unit)
            del self.units[old]
            parts_of(self.block(path[:-1]))[path[-1]] = name
        self.units[name], self.selected = check_unit(name, unit), name

    def set_block(self, path: Path, kind: str, k: int | None, name: str) -> None:
        block = self.selected = self.block(path)
        parts = parts_of(block)
        if kind == "of" and not 1 <= (k or 0) <= len(parts):
            raise invalid("k", f"k must be from 1 to n, the block's number of parts ({len(parts)}).")
        block.clear()
        block |= ({"name": name} if name else {}) | ({"k": k} if kind == "of" else {}) | {kind: parts}

    def shift(self, path: Path, by: int) -> None:
        self.selected = self.part(path)
        parts = parts_of(self.block(path[:-1]))
        if path and 0 <= path[-1] + by < len(parts):
            parts.insert(path[-1] + by, parts.pop(path[-1]))

    def move(self, path: Path, joint: str, target: Path) -> None:
        if target[: len(path)] == path:
            raise invalid("target", "A part cannot be moved into itself.")
        part, parent = self.part(path), self.block(path[:-1])
        # A stand-in keeps every path valid until the part has its new place.
        gap: Json = {"series": []}
        parts_of(parent)[path[-1]] = gap
        self._join(target, joint, [part])
        self._take_out(path_of(self.structure, gap) or ())
        self.selected = part

    def remove(self, path: Path) -> None:
        for name in units_in(self.part(path)):
            del self.units[name]
        self._take_out(path)
        if not parts_of(self.structure):
            self.units.clear()

    def drop_unplaced(self) -> None:
        placed = set(units_in(self.structure))
        self.units = {name: unit for name, unit in self.units.items() if name in placed}

    def _define(self, name: str, unit: Json) -> None:
        if name in self.units:
            raise invalid("name", f"The diagram already has a unit {quoted(name)}. A unit may appear only once.")
        self.units[name] = check_unit(name, unit)

    def _join(self, path: Path, joint: str, new: list[Part]) -> None:
        """Puts `new` in series or in parallel with the part, or ("of") makes them further parts of its k-of-n block."""
        part, parent = self.part(path), self.block(path[:-1])
        self.selected = new[-1]
        if isinstance(part, dict) and kind_of(part) == joint:
            parts_of(part).extend(new)
        elif path and kind_of(parent) == joint:
            parts_of(parent)[path[-1] + 1 : path[-1] + 1] = new
        elif joint == "of":
            raise ValidationError("That part is not in a k-of-n block.")
        elif len(parts_of(parent)) <= 1 and len(path) <= 1:
            self.set_block((), joint, None, parent.get("name", ""))
            self._join((), joint, new)
        else:
            self._put(path, {joint: [part, *new]})

    def _put(self, path: Path, part: Part) -> None:
        if path:
            parts_of(self.block(path[:-1]))[path[-1]] = part
        else:
            self.structure = {"series": [part]} if isinstance(part, str) else part

    def _take_out(self, path: Path) -> None:
        if not path:
            self.structure = {"series": []}
            return
        parent = self.block(path[:-1])
        parts = parts_of(parent)
        del parts[path[-1]]
        if not parts:
            self._take_out(path[:-1])
            return
        if parent.get("k", 0) > len(parts):
            raise ValidationError(
                f"That would leave k ({parent['k']}) above n ({len(parts)}). Lower the block's k first."
            )
        self.selected = parts[max(0, path[-1] - 1)]
        if len(parts) == 1 and not parent.get("name"):
            self._put(path[:-1], parts[0])
