"""A block diagram as JSON: reading it, checking it, and its figures."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError

from apps.computation.engines.arrays import Floats, Ranks, rank
from apps.core import limits
from apps.core.errors import clean_text
from apps.core.json_size import has_more_values
from apps.reliability.engines import diagram as engine

VERSION = 1
VERTICES = ("a", "a′", "b", "c′", "c")
BLOCKS = 2 * limits.DIAGRAM_UNITS
# Of JSON: a unit has up to 11, and a block 4.
MOST_VALUES = 20 * limits.DIAGRAM_UNITS
MOST_PROBLEMS = 50
MOST_TO_DOUBLE = 20
TOO_DEEP = f"The diagram is past the limit of {limits.DIAGRAM_DEPTH} levels."
TOO_MANY = f"The diagram is past the limit of {limits.DIAGRAM_UNITS:,} units."

Json = dict[str, Any]
# A unit's name, or a block.
Part = str | Json


def kind_of(block: Json) -> str:
    """The key under which a block lists its parts: "series", "parallel" or "of"."""
    return "series" if "series" in block else "parallel" if "parallel" in block else "of"


def parts_of(block: Json) -> list[Part]:
    return block[kind_of(block)]


@dataclass(frozen=True)
class CheckedDiagram:
    """`units` are in their full form. `names` are those that the structure places, in the order of `units`."""

    units: dict[str, Json]
    structure: Json
    names: list[str]
    failures: Floats  # (names, 5)
    arranged: engine.Structure

    @property
    def document(self) -> Json:
        return {"version": VERSION, "units": self.units, "structure": self.structure}

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    @cached_property
    def unplaced(self) -> list[str]:
        return [name for name in self.units if name not in self.numbers]

    @cached_property
    def importance(self) -> engine.Importance:
        return engine.importance(self.arranged, self.failures)

    @cached_property
    def ranks(self) -> Ranks:
        return rank(self.importance.influence)

    @cached_property
    def ranked(self) -> list[int]:
        return np.argsort(self.ranks, kind="stable").tolist()

    @cached_property
    def heights(self) -> Json:
        return {key: min(self.units[name][key] for name in self.names) for key in ("membership", "upper_membership")}

    def system(self, doubled: Sequence[int] = ()) -> Json:
        found = engine.importance(self.arranged, engine.doubled(self.failures, doubled)) if doubled else self.importance
        return {
            "system_failure": found.failure.tolist(),
            "system_reliability": found.reliability[::-1].tolist(),
            **self.heights,
        }

    def figures(self, unit: int) -> Json:
        return {
            "unit": self.names[unit],
            "influence": float(self.importance.influence[unit]),
            "redundancy_gain": float(self.importance.gain[unit]),
            "rank": int(self.ranks[unit]),
        }

    def what_if(self, names: Sequence[str]) -> Json:
        """The system with each of those units doubled."""
        names = list(dict.fromkeys(names))
        if unknown := [name for name in names if name not in self.numbers]:
            raise ValidationError({"double": [f"The diagram has no unit {quoted(name)}." for name in unknown]})
        return {"doubled": names, **self.system([self.numbers[name] for name in names])}

    def best_to_double(self, count: int) -> list[Json]:
        """Each step's unit, its U at that step, and the system with it and all before it doubled."""
        if not 1 <= count <= MOST_TO_DOUBLE:
            raise ValidationError({"best": [f"Ask for 1 to {MOST_TO_DOUBLE} units to double."]})
        return [
            {
                "unit": self.names[unit],
                "redundancy_gain": gain,
                "system_failure": after.failure.tolist(),
                "system_reliability": after.reliability[::-1].tolist(),
            }
            for unit, gain, after in engine.best_to_double(self.arranged, self.failures, count)
        ]


def quoted(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = value if isinstance(value, str) else json.dumps(value)
    text = "".join(character if character.isprintable() else "?" for character in text[:61])
    return f"“{text[:60]}…”" if len(text) > 60 else f"“{text}”"


def read_json(data: bytes) -> Any:
    """UTF-8, -16 or -32, as JSON allows."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> Json:
        if len(found := dict(pairs)) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise ValidationError(f"{quoted(key)} is defined twice.")
        return found

    if len(data) > limits.UPLOAD_BYTES:
        raise ValidationError(f"The file is past the limit of {limits.UPLOAD_BYTES // 2**20} MB.")
    try:
        text = data.decode(json.detect_encoding(data), "surrogatepass")
        if has_more_values(text, MOST_VALUES):
            raise ValidationError(
                f"The file holds over {MOST_VALUES:,} values, which is past the limit of {limits.DIAGRAM_UNITS:,} "
                f"units and {limits.DIAGRAM_DEPTH} levels."
            )
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise ValidationError(f"This is not JSON: {error.msg} (line {error.lineno}, column {error.colno}).") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ValidationError(f"Line {line} is not UTF-8 text. Save the diagram as JSON in UTF-8.") from None
    except RecursionError:
        raise ValidationError(TOO_DEEP) from None
    except ValueError:
        raise ValidationError("The file holds a number that is too long to read.") from None


def check(document: Any) -> CheckedDiagram:
    """Refuses with every problem, up to MOST_PROBLEMS, each naming its unit or block."""
    if not isinstance(document, dict) or not isinstance(document.get("units"), dict) or "structure" not in document:
        raise ValidationError("A diagram is an object with “units”, an object by name, and “structure”.")
    if document.get("version", VERSION) != VERSION:
        raise ValidationError(f"This diagram is of version {quoted(document['version'])}; only {VERSION} can be read.")
    if len(document["units"]) > limits.DIAGRAM_UNITS:
        raise ValidationError(TOO_MANY)
    walk = _Walk(document["units"])
    units = {}
    for name, unit in document["units"].items():
        try:
            units[name] = check_unit(name, unit)
        except ValidationError as error:
            walk.report(f"Unit {quoted(name)}: {' '.join(error.messages)}")
    structure = document["structure"]
    structure = {"series": [structure]} if isinstance(structure, str) else structure
    walk.block(structure, ())
    if walk.problems:
        raise ValidationError(walk.problems)

    names = [name for name in units if name in walk.placed]
    numbers = {name: number for number, name in enumerate(names)}
    blocks = [engine.Block(needed, [numbers.get(part, part) for part in parts]) for needed, parts in walk.blocks]
    failures = np.array([units[name]["failure"] for name in names])
    return CheckedDiagram(units, structure, names, failures, engine.arrange(len(names), blocks))


def check_unit(name: str, unit: Any) -> Json:
    """The unit in its full form. A plain probability is five equal vertices; of three, the outer ones count twice."""
    if not name.strip() or len(name) > limits.REF_CHARACTERS or not name.isprintable():
        raise ValidationError({"name": f"A name is 1 to {limits.REF_CHARACTERS} characters on one line."})
    unit = unit if isinstance(unit, dict) else {"failure": unit}
    if unknown := unit.keys() - {"failure", "membership", "upper_membership", "line", "description"}:
        raise ValidationError(f"A unit has no field {quoted(min(unknown))}.")
    if unit.get("failure") is None:
        raise ValidationError({"failure": "It lacks its failure possibility."})

    given = unit["failure"] if isinstance(unit["failure"], list) else [unit["failure"]]
    if len(given) not in (1, 3, 5):
        raise ValidationError({"failure": f"Failure is one probability, or 3 or 5 vertices, not {len(given)}."})
    given = [_fraction("failure", "Failure", vertex) for vertex in given]
    failure = given * 5 if len(given) == 1 else given if len(given) == 5 else [given[0], *given, given[2]]
    if failure != sorted(failure):
        at = next(at for at in range(4) if failure[at] > failure[at + 1])
        order = f"{VERTICES[at]} ({failure[at]}) is above {VERTICES[at + 1]} ({failure[at + 1]})"
        raise ValidationError({"failure": f"The vertices are out of order: {order}."})

    upper = _fraction("upper_membership", "Upper membership", unit.get("upper_membership", 1))
    membership = _fraction("membership", "Membership", unit.get("membership", upper))
    if membership > upper:
        raise ValidationError({"membership": f"Membership ({membership}) is above upper membership ({upper})."})
    full: Json = {"failure": failure, "membership": membership, "upper_membership": upper}
    for key, limit in (("line", limits.REF_CHARACTERS), ("description", limits.NAME_CHARACTERS)):
        if (text := unit.get(key)) is None:
            continue
        if type(text) not in (str, int):
            raise ValidationError({key: f"Its {key} must be text, not {quoted(text)}."})
        if text := clean_text(key, str(text), limit=limit):
            full[key] = text
    return full


def _fraction(field: str, label: str, value: Any) -> float:
    if type(value) not in (int, float) or not 0 <= value <= 1:
        found = f"the text {quoted(value)}" if isinstance(value, str) else quoted(value)
        raise ValidationError({field: f"{label} must be a number from 0 to 1, not {found}."})
    return value + 0.0


class _Walk:
    """Goes through a structure once, listing its blocks, inner ones first, and what is wrong with them."""

    def __init__(self, units: Json) -> None:
        self.units = units
        self.placed: set[str] = set()
        self.blocks: list[tuple[int, list[Any]]] = []
        self.problems: list[str] = []

    def report(self, problem: str) -> None:
        self.problems.append(problem)
        if len(self.problems) == MOST_PROBLEMS:
            raise ValidationError([*self.problems, f"Checking stopped after {MOST_PROBLEMS} problems."])

    def block(self, block: Any, path: tuple[int, ...]) -> int:
        if len(path) >= limits.DIAGRAM_DEPTH:
            raise ValidationError(TOO_DEEP)
        if len(self.blocks) >= BLOCKS:
            raise ValidationError(f"The diagram is past the limit of {BLOCKS:,} blocks.")
        keys = block.keys() - {"name"} if isinstance(block, dict) else None
        if keys not in ({"series"}, {"parallel"}, {"k", "of"}) or not isinstance(parts_of(block), list):
            shapes = '{"series": [...]}, {"parallel": [...]} or {"k": 2, "of": [...]}'
            self.report(f"{_place(path)} must be a unit's name in quotes, {shapes}.")
            return 0
        parts, name = parts_of(block), block.get("name", "")
        needed = block["k"] if "k" in block else len(parts) if "series" in block else 1
        if not isinstance(name, str) or len(name) > limits.REF_CHARACTERS or not name.isprintable():
            self.report(f"{_place(path)}: a name is at most {limits.REF_CHARACTERS} characters on one line.")
        if not parts:
            self.report(f"{_place(path, name)} is an empty block.")
        elif type(needed) not in (int, float) or needed < 1 or needed % 1 != 0:
            self.report(f"{_place(path, name)}: k must be a whole number from 1, not {quoted(needed)}.")
        elif needed > len(parts):
            self.report(f"{_place(path, name)}: k ({needed}) is above n, its number of parts ({len(parts)}).")
        inner = [
            self.unit(part, path) if isinstance(part, str) else self.block(part, (*path, position))
            for position, part in enumerate(parts)
        ]
        self.blocks.append((0 if self.problems else int(needed), inner))
        return -len(self.blocks)

    def unit(self, name: str, path: tuple[int, ...]) -> str:
        if name not in self.units:
            self.report(f"{_place(path)}: unit {quoted(name)} is not defined.")
        elif name in self.placed:
            self.report(f"{_place(path)}: unit {quoted(name)} is used twice. A unit may appear only once.")
        self.placed.add(name)
        return name


def _place(path: tuple[int, ...], name: Any = "") -> str:
    place = f"Part {'.'.join(str(position + 1) for position in path)} of the structure" if path else "The structure"
    return f"{place} ({quoted(name)})" if name else place
