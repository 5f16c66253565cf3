"""The intuitionistic fuzzy block diagram (Chang, Cheng and Chang 2009): system failure, influence and redundancy."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from apps.computation.engines.arrays import TIE, Floats, Ints
from apps.reliability.engines import blocks


class Block(NamedTuple):
    """Works while `needed` of its parts do. A part is a unit's number, or ~i for the i-th block."""

    needed: int
    parts: Sequence[int]


@dataclass(frozen=True)
class Batch:
    """Blocks of one kind and of like width, none inside another, which are computed together."""

    kind: str
    nodes: Ints  # (blocks,)
    parts: Ints  # (blocks, width), padded with a node that changes nothing
    fatal: Ints  # (blocks,)


@dataclass(frozen=True)
class Structure:
    """Nodes are the units, then a part that never fails and one that always does, then the blocks, outermost first."""

    nodes: int
    batches: list[Batch]


@dataclass(frozen=True)
class Importance:
    failure: Floats  # (vertices,)
    reliability: Floats  # (vertices,): 1 − failure, so falling
    influence: Floats  # (units,): V
    gain: Floats  # (units,): U


def arrange(units: int, inner_first: Sequence[Block]) -> Structure:
    """Each block comes after those inside it, and the last is the system."""
    nodes = units + 2 + len(inner_first)
    heights: list[int] = []
    alike: dict[tuple[int, str, int], list[int]] = defaultdict(list)
    for index, (needed, parts) in enumerate(inner_first):
        heights.append(1 + max((heights[~part] for part in parts if part < 0), default=0))
        kind = "series" if needed == len(parts) else "parallel" if needed == 1 else "k-of-n"
        alike[heights[-1], kind, len(parts).bit_length()].append(index)

    batches = []
    for (_, kind, _), indices in sorted(alike.items()):
        members = [inner_first[index] for index in indices]
        width, filler = max(len(block.parts) for block in members), units + (kind == "parallel")
        padded = np.array([[*block.parts, *[filler] * (width - len(block.parts))] for block in members])
        fatal = np.array([len(block.parts) - block.needed + 1 for block in members])
        batches.append(Batch(kind, ~np.array(indices) % nodes, padded % nodes, fatal))
    return Structure(nodes, batches)


def importance(structure: Structure, failures: Floats) -> Importance:
    """`failures` is (units, vertices). The system's failure is linear in each q, so V and U follow from its slopes:
    one pass up the tree finds each block's slopes against its parts, and one pass down multiplies them."""
    units, vertices = failures.shape
    fails = np.zeros((structure.nodes, vertices))
    fails[:units], fails[units + 1] = failures, 1
    works = 1 - fails
    local = []
    for batch in structure.batches:
        parts = fails[batch.parts], works[batch.parts]
        if batch.kind == "k-of-n":
            outcome = blocks.k_of_n(*parts, batch.fatal)
        else:
            outcome = blocks.series(*parts) if batch.kind == "series" else blocks.parallel(*parts)
        fails[batch.nodes], works[batch.nodes], slope = outcome
        local.append(slope)

    slopes = np.ones_like(fails)
    for batch, slope in zip(reversed(structure.batches), reversed(local), strict=True):
        slopes[batch.parts] = slopes[batch.nodes][:, None] * slope
    removed, system = slopes[:units] * failures, units + 2
    return Importance(
        fails[system].copy(), works[system].copy(), removed.sum(axis=1), (removed * works[:units]).sum(axis=1)
    )


def doubled(failures: Floats, units: Sequence[int]) -> Floats:
    """Each of those units with an independent twin in parallel."""
    changed = failures.copy()
    changed[list(units)] **= 2
    return changed


def best_to_double(structure: Structure, failures: Floats, count: int) -> Iterator[tuple[int, float, Importance]]:
    """Up to `count` different units, each the one with the largest U once those before it are doubled: the unit, that
    U, and the system afterwards. Of tied units the first is taken. Ends early when no unit gains anything."""
    chosen: list[int] = []
    system = importance(structure, failures)
    while len(chosen) < count:
        gain = system.gain.copy()
        gain[chosen] = 0
        if not gain.any():
            return
        chosen.append(int(np.argmax(gain >= gain.max() * (1 - TIE))))
        system = importance(structure, doubled(failures, chosen))
        yield chosen[-1], float(gain[chosen[-1]]), system
