import pytest

from tests.worksheets.structure import filled


@pytest.fixture
def classic(team):
    return filled(team)


@pytest.fixture
def rated(design):
    """A design FMEA in which "Coolant lost" is 6 and "Motor burns" 9."""
    site = filled(design)
    entries = [
        {"effect": site.id("effects", name), "factor": "S", "value": value}
        for name, value in (("Coolant lost", 6), ("Motor burns", 9))
    ]
    entries += [{"line": line, "factor": key, "value": 3} for line in site.column("id") for key in "OD"]
    assert design.api("expert").put("ratings/", entries, format="json").status_code == 200
    assert site.severities() == {"1": 9, "2": 9, "3": 6}
    return site
