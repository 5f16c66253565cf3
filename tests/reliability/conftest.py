import json

import pytest

from apps.reliability.demo import add_radar_allocation, add_silane_diagram
from apps.reliability.services.diagrams import add_diagram
from tests import papers

PUMPS = {
    "units": {"Valve": 0.01, "Pump A": 0.1, "Pump B": 0.2},
    "structure": {"series": ["Valve", {"parallel": ["Pump A", "Pump B"]}]},
}


@pytest.fixture
def pumps(team):
    return add_diagram(actor=team.facilitator, name="Pumps", document=PUMPS)


@pytest.fixture
def silane(team):
    team.load_case("silane")
    return add_silane_diagram(team.facilitator, json.loads((papers.CASES / "silane-diagram.json").read_text()))


@pytest.fixture
def radar(team):
    return add_radar_allocation(team.facilitator, (papers.CASES / "radar.csv").read_bytes())
