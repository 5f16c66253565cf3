"""The engines beside the libraries that an engineer would otherwise use."""

import io
import itertools
import os
import warnings
from collections.abc import Iterator
from contextlib import redirect_stdout
from dataclasses import replace
from typing import Any

import numpy as np

from apps.computation.engines import fuzzy_rpn, owga_dematel
from apps.computation.engines.arrays import Floats
from apps.computation.engines.fuzzy_system import BUILT_IN, FACTORS, RISKS, TERMS
from apps.computation.engines.method import DEFAULT_ALPHA, DEFAULT_OPERATOR, Pooled
from apps.reliability.engines import diagram
from benchmarks import seeds
from benchmarks.measuring import Ratio, Row, side_by_side

NODES, UNITS = 3_000, 1_000


def fuzzy() -> Ratio:
    """scikit-fuzzy takes a centroid where we take a weighted mean, so the two are compared just before that step."""
    import skfuzzy
    from skfuzzy import control

    # Every corner of the membership functions is on this grid, so its interpolation is exact.
    inputs = [control.Antecedent(np.linspace(1, 10, 37), factor) for factor in FACTORS]
    for variable, corners in zip(inputs, BUILT_IN.corners, strict=True):
        for term, trapezoid in zip(TERMS, corners, strict=True):
            variable[term] = skfuzzy.trapmf(variable.universe, trapezoid)
    risk = control.Consequent(np.linspace(0, 9, 19), "risk")
    for term, value in RISKS.items():
        risk[term] = skfuzzy.trimf(risk.universe, [value - 0.5, value, value + 0.5])
    rules = [
        control.Rule(inputs[0][TERMS[s]] & inputs[1][TERMS[o]] & inputs[2][TERMS[d]], risk[list(RISKS)[outcome]])
        for (s, o, d), outcome in np.ndenumerate(BUILT_IN.rules)
    ]
    simulation = control.ControlSystemSimulation(control.ControlSystem(rules), cache=False)
    points = seeds.pooled(seeds.panel()).values

    def theirs() -> None:
        simulation.inputs(dict(zip(FACTORS, points.T, strict=True)))
        simulation.compute()

    # `compute` forgets the strengths, so its first steps are taken here.
    simulation.inputs(dict(zip(FACTORS, points.T, strict=True)))
    for variable, values in zip(inputs, points.T, strict=True):
        control.controlsystem.CrispValueCalculator(variable, simulation).fuzz(values)
    for rule in rules:
        simulation.compute_rule(rule)
    strengths = [risk[term].membership_value[simulation] for term in RISKS]
    np.testing.assert_allclose(fuzzy_rpn.risk_strengths(BUILT_IN, points), strengths, atol=1e-9)
    times = side_by_side(lambda: fuzzy_rpn.fuzzy_rpn(BUILT_IN, points), theirs, 3)
    return Ratio("Fuzzy RPN, 10,000 lines", "scikit-fuzzy, the same 125 rules", *times, faster=50)


def _network(nodes: int) -> tuple[Pooled, Floats]:
    """Causes that feed two modes each, and links among causes, loops included. With its dense Z, (3, nodes, nodes)."""
    random, half = np.random.default_rng(nodes), nodes // 2
    causes = 2 * np.repeat(np.arange(half), 2)
    modes = 2 * ((causes // 2 + np.tile([0, 7], half)) % half) + 1
    links = np.unique(2 * random.integers(0, half, (half, 2)), axis=0)
    links = links[links[:, 0] != links[:, 1]]
    pooled = seeds.pooled(seeds.panel(nodes))
    triangles = np.clip(pooled.values[..., None] + [-1, 0, 1], 1, 10)
    strengths = np.tile([3.0, 5, 7], (len(links), 1))
    pooled = replace(pooled, triangles=triangles, causes=causes, modes=modes, links=links, link_triangles=strengths)
    z, alpha = np.zeros((3, nodes, nodes)), np.array([DEFAULT_ALPHA])
    z[:, causes, modes] = owga_dematel.owga(triangles, alpha, DEFAULT_OPERATOR)[0]
    z[:, links[:, 0], links[:, 1]] = owga_dematel.owga(np.repeat(strengths[:, None], 3, 1), alpha, DEFAULT_OPERATOR)[0]
    return pooled, z


def _dense_sums(z: Floats) -> Floats:
    """D and R, (2, 3, nodes), by T = X(I − X)⁻¹ for each vertex."""
    totals = [x @ np.linalg.inv(np.eye(len(x)) - x) for x in z / z[2].sum(axis=1).max()]
    return np.array([[total.sum(axis=axis) for total in totals] for axis in (1, 0)])


def dematel() -> Ratio:
    """pyDecision also prints and plots every node, so its algebra alone is timed, and held against it on 30 nodes."""
    os.environ["MPLBACKEND"] = "agg"
    from pyDecision.algorithm import dematel_method

    _, small = _network(30)
    with redirect_stdout(io.StringIO()):
        prominence, *_ = dematel_method(small[2])
    np.testing.assert_allclose(_dense_sums(small)[:, 2].sum(axis=0), prominence)

    pooled, z = _network(NODES)

    def ours() -> owga_dematel.Influence:
        return owga_dematel.influence(pooled, DEFAULT_ALPHA, DEFAULT_OPERATOR)

    np.testing.assert_allclose([ours().given, ours().received], _dense_sums(z), atol=1e-10)
    times = side_by_side(ours, lambda: _dense_sums(z), 3)
    return Ratio("DEMATEL, 3,000 nodes with links", "the dense inverse per vertex", *times, faster=100)


def importance() -> Ratio:
    """500 parallel pairs in series. We compute five vertices of V and U, and RePyability one Birnbaum importance."""
    from repyability import NonRepairableRBD
    from surpyval import FixedEventProbability

    failures = np.random.default_rng(0).uniform(1e-4, 1e-2, UNITS)
    pairs = [[unit, unit + 1] for unit in range(0, UNITS, 2)]
    stages: list[list[Any]] = [["in"], *pairs, ["out"]]
    edges = [(a, b) for before, after in itertools.pairwise(stages) for a in before for b in after]
    built = NonRepairableRBD(edges, {unit: FixedEventProbability.from_params(q) for unit, q in enumerate(failures)})
    system = diagram.Block(len(pairs), [~index for index in range(len(pairs))])
    structure = diagram.arrange(UNITS, [*(diagram.Block(1, pair) for pair in pairs), system])
    vertices = np.repeat(failures[:, None], 5, axis=1)

    birnbaum = built.birnbaum_importance()
    removed = 5 * failures * np.array([birnbaum[unit] for unit in range(UNITS)]).ravel()
    found = diagram.importance(structure, vertices)
    np.testing.assert_allclose([found.influence, found.gain], [removed, removed * (1 - failures)], rtol=1e-9)
    times = side_by_side(lambda: diagram.importance(structure, vertices), built.birnbaum_importance, 15)
    return Ratio("V and U for 1,000 units", "RePyability's Birnbaum importance", *times, faster=5)


def measure() -> Iterator[Row]:
    for comparison in (fuzzy, dematel, importance):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            row = comparison()
        yield row
