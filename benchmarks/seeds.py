"""Seeded panels. Experts scatter about a true value for each cell, so few lines tie and many cells are disputed."""

import numpy as np

from apps.computation.engines.arrays import Floats
from apps.computation.engines.method import Pooled
from apps.computation.engines.pooling import Panel, pool
from apps.core.output import to_csv

LINES, EXPERTS = 10_000, 12


def ratings(lines: int = LINES) -> Floats:
    """(experts, lines, 3)"""
    random = np.random.default_rng(lines)
    truth = random.uniform(1, 9.5, (lines, 3))
    return np.clip(np.rint(truth + random.normal(0, 1, (EXPERTS, lines, 3))), 1, 10)


def panel(lines: int = LINES) -> Panel:
    no_ranges = np.empty((0, 3), dtype=np.int64), np.empty((0, 2))
    return Panel(ratings(lines), np.ones(EXPERTS), np.full((lines, 3), np.nan), *no_ranges)


def pooled(of: Panel) -> Pooled:
    values = pool(of)
    lines = np.arange(len(values))
    triangles = np.broadcast_to(values[..., None], (*values.shape, 3))
    return Pooled(("S", "O", "D"), np.array([(1.0, 10.0)] * 3), values, triangles, 2 * lines, 2 * lines + 1)


def worksheet(lines: int) -> bytes:
    """CSV with a column for each expert and factor. Four lines share a mode, and two a cause."""
    header = ["Ref", "Item", "Failure mode", "Effect", "Cause", "Detection controls"]
    header += [f"{factor} (Expert {expert + 1})" for expert in range(EXPERTS) for factor in "SOD"]
    cells = ratings(lines).transpose(1, 0, 2).reshape(lines, -1).astype(int).tolist()
    rows = (
        [
            line + 1,
            f"Station {line // 100 + 1}",
            f"Seal {line // 4 + 1} leaks",
            "Coolant is lost",
            f"Wear of part {line % (lines // 2) + 1}",
            "Pressure test",
            *cells[line],
        ]
        for line in range(lines)
    )
    return to_csv(header, rows).encode()
