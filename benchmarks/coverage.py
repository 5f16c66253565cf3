"""How often a 90% range of rank holds the true rank, on simulated panels. Prints the tables in docs/methods.md.

Each cell has a hidden value, uniform from 1 to 10. An expert adds a lean on the factor and noise on the cell, and gives
the nearest level. The true order is that of an endless panel of such experts, whose pooled values are known exactly.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.special import ndtr

from apps.computation.engines.arrays import Floats
from apps.computation.engines.confidence import DRAWS, Resampler, confidence
from apps.computation.engines.draws import panel_confidence
from apps.computation.engines.method import DEFAULT_ALPHA, DEFAULT_METHOD, DEFAULT_OPERATOR, Options, Pooled
from apps.computation.engines.pooling import Panel, pool, pool_triangles
from apps.computation.engines.ranking import rank_lines
from apps.computation.engines.registry import METHODS
from apps.projects.builtin_scales import builtin_scale

LINES, PANELS = 100, 24
# Shorter and longer worksheets, and how many panels of each kind and size they get.
OTHER_LENGTHS = {20: 6, 1000: 2}
EXPERTS = (3, 4, 6, 12)
LEAN, NOISE = 0.5, 1.0  # standard deviations, in levels
GAPS = 0.3  # the share of ratings left out, in a panel that has gaps

_SCALE = builtin_scale("10")
LEVELS = [_SCALE.values] * 3, [_SCALE.triangles] * 3


@dataclass(frozen=True)
class Setting:
    experts: int
    gaps: bool
    weighted: bool  # with weights of 1, 2 and 3 in turn
    lines: int = LINES


@dataclass(frozen=True)
class Measured:
    method: str
    operator: str = DEFAULT_OPERATOR
    resampling: bool = False  # by resampling the experts, for comparison


KINDS = {
    "No gaps, equal weights": (False, False),
    "No gaps, unequal weights": (False, True),
    "Gaps, equal weights": (True, False),
    "Gaps, unequal weights": (True, True),
}
SETTINGS = [Setting(experts, *kind) for kind, experts in product(KINDS.values(), EXPERTS)]
ROWS = {f"`{name}`": Measured(name) for name in METHODS} | {
    "`owga-dematel` with `product`": Measured("owga-dematel", "product"),
    f"`{DEFAULT_METHOD}`, resampling the experts": Measured(DEFAULT_METHOD, resampling=True),
}


def _sheet(values: Floats, triangles: Floats) -> Pooled:
    """A mode has two lines, every third cause feeds two modes, and two links of medium strength join causes."""
    lines = np.arange(len(values))
    links, strengths = np.array([(0, 2), (2, 4)]), np.array([(3.0, 5.0, 7.0)] * 2)
    causes, modes = 2 * (lines * 3 // 4), 2 * ((lines + 1) // 2) + 1
    return Pooled(("S", "O", "D"), np.array([(1.0, 10.0)] * 3), values, triangles, causes, modes, links, strengths)


def simulate(setting: Setting, number: int) -> tuple[Panel, Pooled]:
    """The panel with that number, and what an endless panel would give."""
    experts, lines = setting.experts, setting.lines
    random = np.random.default_rng([experts, setting.gaps, setting.weighted, lines, number])
    hidden = random.uniform(1, 10, (lines, 3))
    errors = random.normal(0, LEAN, (experts, 1, 3)) + random.normal(0, NOISE, (experts, lines, 3))
    ratings = np.rint(hidden + errors).clip(1, 10)
    if setting.gaps:
        # Each cell keeps a rater, so that every line has a rank.
        kept = np.arange(experts)[:, None, None] == random.integers(0, experts, (lines, 3))
        ratings[(random.random(ratings.shape) < GAPS * experts / (experts - 1)) & ~kept] = np.nan
    weights = np.resize([1.0, 2.0, 3.0] if setting.weighted else [1.0], experts)
    panel = Panel(ratings, weights, np.full((lines, 3), np.nan), np.empty((0, 3), dtype=np.int64), np.empty((0, 2)))
    edges = np.array([-np.inf, *np.arange(1.5, 10), np.inf])
    chances = np.diff(ndtr((edges - hidden[..., None]) / np.hypot(LEAN, NOISE)))
    return panel, _sheet(chances @ np.array(_SCALE.values), chances @ np.array(_SCALE.triangles))


def coverage(measured: Measured, settings: Iterable[Setting], panels: int = PANELS, draws: int = DRAWS) -> float:
    """In per cent, over every line of so many panels for each setting."""
    method, options, held = METHODS[measured.method], Options(measured.operator), []
    for setting, number in product(settings, range(panels)):
        panel, truth = simulate(setting, number)
        ranking = rank_lines(_sheet(pool(panel), pool_triangles(panel, *LEVELS)), method, DEFAULT_ALPHA, options)
        if measured.resampling:
            found = confidence(Resampler(ranking, panel, options), 1, draws)
        else:
            found = panel_confidence(ranking, panel, options, LEVELS, 1, draws)
        assert found
        true_ranks = rank_lines(truth, method, DEFAULT_ALPHA, options).ranks
        held.append((found.low <= true_ranks) & (true_ranks <= found.high))
    return 100 * float(np.mean(held))


def with_lines(lines: int) -> list[Setting]:
    return [replace(setting, lines=lines) for setting in SETTINGS]


def _print_head(titles: Sequence[str]) -> None:
    print(f"\n| {' | '.join(titles)} |\n{'|---' * len(titles)}|")


def _print_row(name: str, figures: Iterable[float]) -> None:
    print(f"| {name} | {' | '.join(f'{figure:.1f}%' for figure in figures)} |", flush=True)


def main() -> None:
    sizes = [f"{experts} experts" for experts in EXPERTS]
    _print_head(["Panel", *sizes])
    for name, kind in KINDS.items():
        _print_row(name, (coverage(Measured(DEFAULT_METHOD), [Setting(experts, *kind)]) for experts in EXPERTS))
    _print_head(["Method", *sizes, *(f"{lines:,} lines" for lines in OTHER_LENGTHS)])
    for name, measured in ROWS.items():
        by_size = [coverage(measured, [Setting(experts, *kind) for kind in KINDS.values()]) for experts in EXPERTS]
        by_length = [coverage(measured, with_lines(lines), panels) for lines, panels in OTHER_LENGTHS.items()]
        _print_row(name, by_size + by_length)


if __name__ == "__main__":
    main()
