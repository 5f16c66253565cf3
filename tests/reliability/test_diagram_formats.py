import re

import pytest
from django.core.exceptions import ValidationError

from apps.core import limits
from apps.reliability.formats.diagram import check, read_json
from apps.reliability.formats.numbers import complement, small
from apps.reliability.formats.units import read_units


def nested(levels):
    part = "A"
    for _ in range(levels):
        part = {"parallel": [part]}
    return part


def refused(message):
    return pytest.raises(ValidationError, match=re.escape(message))


@pytest.mark.parametrize(
    ("unit", "message"),
    [
        ({"failure": [1e-5, 2e-5, 3e-5, 8e-5, 1e-5]}, "Unit “A”: The vertices are out of order: c′ (8e-05) is above c"),
        ({"failure": 0.1, "membership": 0.9, "upper_membership": 0.8}, "Membership (0.9) is above upper membership"),
        ({"failure": [0.1, 0.2]}, "3 or 5 vertices, not 2"),
        ({"failure": 0.1, "membrship": 0.9}, "no field “membrship”"),
        ({"failure": 0.1, "line": []}, "line must be text"),
        ({}, "lacks its failure"),
        (1.5, "from 0 to 1, not “1.5”"),
        (float("nan"), "not “NaN”"),
        (True, "not “true”"),
    ],
)
def test_a_bad_unit_is_refused_by_name(unit, message):
    with refused(message):
        check({"units": {"A": unit}, "structure": "A"})


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        ({"series": ["A", {"parallel": ["B", "A"]}]}, "Part 2 of the structure: unit “A” is used twice"),
        ({"series": ["A", "Z"]}, "unit “Z” is not defined"),
        ({"series": ["A", {"parallel": [], "name": "Pumps"}]}, "Part 2 of the structure (“Pumps”) is an empty block"),
        ({"k": 3, "of": ["A", "B"]}, "k (3) is above n"),
        ({"k": 0, "of": ["A", "B"]}, "k must be a whole number from 1"),
        ({"k": float("nan"), "of": ["A", "B"]}, "k must be a whole number from 1"),
        ({"series": ["A"], "parallel": ["B"]}, "The structure must be a unit"),
        ({"series": ["A", 7]}, "Part 2 of the structure must be a unit"),
        (nested(51), "limit of 50 levels"),
    ],
)
def test_a_bad_structure_is_refused_by_place(structure, message):
    with refused(message):
        check({"units": {"A": 0.1, "B": 0.1}, "structure": structure})


def test_fifty_levels_are_allowed():
    assert check({"units": {"A": 0.25}, "structure": nested(50)}).importance.failure.tolist() == [0.25] * 5


def test_too_many_units_are_refused():
    with refused("limit of 100,000 units"):
        check({"units": dict.fromkeys(map(str, range(limits.DIAGRAM_UNITS + 1)), 0.1), "structure": "0"})


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b'{"units": {"A": 0.1, "A": 0.2}}', "“A” is defined twice"),
        (b'{"units":\n}', "line 2, column 1"),
        (b"[" * 100_000, "limit of 50 levels"),
        (b'{"\xe9": 1}', "not UTF-8"),
        (b'{"version": 2, "units": {}, "structure": "A"}', "version “2”"),
        (b"[]", "A diagram is an object"),
    ],
    ids=range(6),
)
def test_a_bad_file_is_refused_with_its_cause(data, message):
    with refused(message):
        check(read_json(data))


def test_a_unit_outside_the_structure_counts_for_nothing():
    diagram = check({"units": {"Spare": {"failure": 0.5, "membership": 0.1}, "A": 0.1}, "structure": "A"})
    assert (diagram.unplaced, diagram.names, diagram.system()["membership"]) == (["Spare"], ["A"], 1)


def test_pasted_units_need_no_header():
    units, _ = read_units(b"Pump\t0,01\nValve\t1e-4\t2e-4\t3e-4\nFan\t.1\t.2\t.3\t.4\t.5\t.8\t.9\n", "Pasted")
    assert units["Pump"]["failure"] == [0.01] * 5
    assert units["Valve"]["failure"] == [1e-4, 1e-4, 2e-4, 3e-4, 3e-4]
    assert units["Fan"] == {"failure": [0.1, 0.2, 0.3, 0.4, 0.5], "membership": 0.8, "upper_membership": 0.9}


def test_a_table_of_units_is_read_by_its_header():
    units, warnings = read_units(
        "Plant 2\nLine;Unit;c;c’;b;a';a;μ;Maker\n7;Fan;.5;.4;.3;.2;10%;.8;X\n".encode(), "u.csv"
    )
    assert units == {
        "Fan": {"failure": [0.1, 0.2, 0.3, 0.4, 0.5], "membership": 0.8, "upper_membership": 1, "line": "7"}
    }
    assert warnings == ["Columns not read: “Maker”."]


def test_every_bad_row_of_units_is_reported():
    with pytest.raises(ValidationError) as refusal:
        read_units(b"Unit,a,b,c\nA,.1,.2,.3\nA,.1,.2,.3\nB,.3,.2,.1\nC,.1,low,.3\nD,.1,,.3\n", "u.csv")
    assert [message.split(":")[0] for message in refusal.value.messages] == ["Row 3", "Row 4", "Cell C5", "Row 6"]


def test_a_tiny_failure_is_never_shown_as_none():
    assert [small(value) for value in (0, 1e-12, 0.0123, 12345.6)] == ["0", "1.00e-12", "0.0123", "12,346"]
    assert [complement(value) for value in (0, 1e-20, 1.23e-8, 0.05)] == [
        "1",
        "1 − 1.00e-20",
        "0.9999999877",
        "0.950000",
    ]


def test_a_reliability_is_rounded_neither_to_nothing_nor_to_a_goal_that_it_misses():
    assert [complement(value) for value in (0.00004, 1 - 2e-7)] == ["0.9999600", "2.00e-7"]
    assert [complement(value, 0.95) for value in (0.05, 0.0500002, 0.0499998)] == ["0.950000", "0.9499998", "0.9500002"]
    assert small(0.99996) == "0.99996"
