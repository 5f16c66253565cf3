"""The parts of an FMEA as a snapshot holds them. They name each other by id, and None stands for no part."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Element:
    id: int
    name: str
    parent: int | None
    path: str
    work_type: str  # a key of the kind's `work_types`, or ""


@dataclass(frozen=True, slots=True)
class Function:
    id: int
    name: str
    element: int
    requirement: str
    serves: int | None  # a function of a higher element


@dataclass(frozen=True, slots=True)
class Mode:
    id: int
    name: str
    function: int
    effects: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Effect:
    id: int
    name: str
    felt_at: str  # a key of the kind's `effect_places`, or ""


@dataclass(frozen=True, slots=True)
class Cause:
    id: int
    name: str
    function: int | None  # a function of a lower element


@dataclass(frozen=True)
class Structure:
    """Every part by id, whether or not a line uses it, with siblings in their order. Empty in a format 1 baseline."""

    elements: Mapping[int, Element]
    functions: Mapping[int, Function]
    modes: Mapping[int, Mode]
    effects: Mapping[int, Effect]
    causes: Mapping[int, Cause]


@dataclass(frozen=True)
class OwnColumn:
    """A column that the project added, or kept from an import."""

    id: int  # 0 in a format 1 baseline
    name: str
    shown_blind: bool
