from math import prod

import numpy as np
import pytest
from django.core.exceptions import ValidationError
from hypothesis import given
from hypothesis import strategies as st

from apps.reliability.engines.allocation import METHODS, Goal, allocate, sweep
from apps.reliability.formats.subsystems import read_subsystems, subsystems_of
from tests import papers

RADAR = papers.expected("radar")
RADAR_GOAL = Goal(RADAR["reliability"], RADAR["hours"])
RADAR_COLUMNS = [
    ("foo", 0.7, RADAR["foo"]),
    ("average-geometric", 0.7, RADAR["foo"]),
    ("average-arithmetic", 0.7, RADAR["average-arithmetic"]),
    *(("me-owa", float(alpha), column) for alpha, column in RADAR["me-owa"].items()),
]


def radar():
    return read_subsystems((papers.CASES / "radar.csv").read_bytes(), "radar.csv").pooled(RADAR_GOAL.hours)


def figures(key, table, method, goal):
    subsystems = read_subsystems(table.encode(), "table.csv").pooled(goal.hours)
    return [result[key] for result in allocate(subsystems, goal, METHODS[method], 0.7)]


@pytest.mark.parametrize(("method", "alpha", "column"), RADAR_COLUMNS)
def test_the_radar_matches_the_exact_and_the_printed_rates(method, alpha, column):
    rates = [result["failure_rate"] * 1e5 for result in allocate(radar(), RADAR_GOAL, METHODS[method], alpha)]
    assert sum(rates) == pytest.approx(RADAR["system_rate"], abs=1e-6)
    assert rates == pytest.approx(column["exact"], abs=1e-6)
    if "printed" in column:
        assert rates == pytest.approx(column["printed"], abs=RADAR["printed_tolerance"])


def test_the_sweep_gives_the_radars_rates_at_every_alpha():
    rates = sweep(radar(), RADAR_GOAL, np.array(list(map(float, RADAR["me-owa"])))) * 1e5
    assert rates == pytest.approx(np.array([column["exact"] for column in RADAR["me-owa"].values()]), abs=1e-6)


def test_equal_gives_each_the_same_root_of_the_goal():
    assert figures("reliability", "Subsystem\nA\nB\nC", "equal", Goal(0.95, 10)) == pytest.approx(
        [0.983048] * 3, abs=1e-6
    )


def test_arinc_scales_the_present_rates():
    rates = figures("failure_rate", "Subsystem,Failure rate\nA,0.003\nB,0.001\nC,0.004", "arinc", Goal(0.9, 20))
    assert rates == pytest.approx([0.00197551, 0.00065850, 0.00263401], abs=5e-9)


def test_agree_weighs_modules_importance_and_operating_time():
    table = "Subsystem,Modules,Importance,Operating time\nA,4,1,300\nB,8,0.8,100\nC,1,1,300\nD,6,0.9,100"
    rates = figures("failure_rate", table, "agree", Goal(0.95, 300))
    assert rates == pytest.approx([35.995e-6, 269.965e-6, 8.999e-6, 179.976e-6], abs=5e-10)


@pytest.mark.parametrize(("goal", "expected"), [(0.95, [0.97959, 0.97959, 0.99]), (0.8, [0.90, 0.97, 0.99])])
def test_minimum_effort_raises_no_more_subsystems_than_it_must(goal, expected):
    table = "Subsystem,Reliability\nA,0.90\nB,0.97\nC,0.99"
    assert figures("reliability", table, "minimum-effort", Goal(goal, 7)) == pytest.approx(expected, abs=5e-6)


@pytest.mark.parametrize("method", METHODS)
@given(
    reliability=st.floats(0.01, 1 - 1e-9),
    hours=st.floats(0.01, 1e6),
    alpha=st.floats(0, 1),
    shape=st.tuples(st.integers(1, 12), st.integers(2, 8)),
    seed=st.integers(0, 999),
)
def test_allocated_reliabilities_multiply_to_the_goal(method, reliability, hours, alpha, shape, seed):
    goal, random = Goal(reliability, hours), np.random.default_rng(seed)
    # Together the present rates miss the goal, since minimum effort never lowers a reliability.
    rates = random.dirichlet(np.ones(shape[0])) * goal.failure_rate * random.uniform(1, 5)
    inputs = [
        {
            "present_rate": rate,
            "modules": random.integers(1, 50),
            "importance": 1,
            "operating_hours": hours * random.uniform(0.1, 1),
        }
        for rate in rates
    ]
    subsystems = subsystems_of(list(map(str, range(shape[0]))), random.uniform(1, 10, shape), inputs, hours)
    results = allocate(subsystems, goal, METHODS[method], alpha)
    assert 1 - prod(result["reliability"] for result in results) == pytest.approx(1 - reliability, rel=1e-9, abs=1e-14)
    assert [result["mtbf"] * result["failure_rate"] for result in results] == pytest.approx([1] * shape[0])


def test_a_rule_under_a_table_is_no_subsystem_and_a_control_character_is_refused():
    table = read_subsystems(b"Subsystem,Intricacy\nA,3\n-----,\n", "table.csv")
    assert [entry.name for entry in table.entries] == ["A"]
    assert table.warnings == ["Row 3 (“-----”) is not read as a subsystem."]
    with pytest.raises(ValidationError, match=r"Cell A2: .* not text"):
        read_subsystems(b"Subsystem,Intricacy\n\x1b[32mA,3\n", "table.csv")
