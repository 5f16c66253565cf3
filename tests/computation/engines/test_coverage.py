"""The 90% range of rank holds the true rank as often as docs/methods.md says, on simulated panels."""

import re
from pathlib import Path

import numpy as np
import pytest

from apps.computation.engines.confidence import DRAWS
from apps.computation.engines.method import DEFAULT_METHOD
from benchmarks.coverage import EXPERTS, KINDS, OTHER_LENGTHS, ROWS, Measured, Setting, coverage, with_lines

MANUAL = (Path(__file__).parents[3] / "docs" / "methods.md").read_text()
# For speed. As with 1,000 draws, nine tenths of a distribution lie between the two percentiles on average.
FEWER_DRAWS = 119


def documented(name):
    (row,) = re.findall(rf"^\| {re.escape(name)} \|((?: [\d.]+% \|)+)$", MANUAL, re.MULTILINE)
    return [float(figure) for figure in re.findall(r"[\d.]+", row)]


@pytest.mark.parametrize("kind", KINDS)
def test_the_range_holds_87_to_95_times_in_100(kind):
    found = [coverage(Measured(DEFAULT_METHOD), [Setting(experts, *KINDS[kind])]) for experts in EXPERTS]
    assert all(87 <= figure <= 95 for figure in found)
    assert found == pytest.approx(documented(kind), abs=0.2)


@pytest.mark.parametrize("name", ROWS)
def test_each_method_holds_as_often_as_documented(name):
    """On the first few of the table's panels, so the figures agree only within their sampling error."""
    measured, table = ROWS[name], documented(name)
    panels = 2 if measured.method == "owga-dematel" else 12
    # A small panel can be resampled in so few ways that the percentiles depend on the number of draws.
    draws = DRAWS if measured.resampling else FEWER_DRAWS
    by_size = [
        coverage(measured, [Setting(experts, *kind) for kind in KINDS.values()], panels, draws) for experts in EXPERTS
    ]
    assert by_size == pytest.approx(table[:4], abs=2.5)
    assert np.mean(by_size) == pytest.approx(np.mean(table[:4]), abs=1)
    # The ranges of `owga-dematel` are wider than they need be, as the manual says.
    assert measured.resampling or 87 <= np.mean(by_size) <= (98 if measured.method == "owga-dematel" else 95)
    by_length = [coverage(measured, with_lines(lines), 1 + (lines < 100), draws) for lines in OTHER_LENGTHS]
    assert by_length == pytest.approx(table[4:], abs=2.5)
