import pytest

from apps.reliability.selectors.allocation import shares
from apps.reliability.selectors.diagrams import checked, unit_rows
from tests import papers


def test_the_silane_diagram_ranks_its_units_beside_their_lines(team, silane):
    exact, diagram = papers.expected("silane")["exact"], checked(team.project, silane)
    assert diagram.system()["system_failure"] == pytest.approx(exact["system_failure"], rel=1e-6)
    rows = unit_rows(team.manager, diagram, diagram.ranked)
    assert {row["unit"]: row["rank"] for row in rows} == {name: unit["rank"] for name, unit in exact["units"].items()}
    rpn = {line["Ref"]: int(line["S"]) * int(line["O"]) * int(line["D"]) for line in papers.rows("silane")}
    for row in rows:
        assert row["ref"] == row["unit"]
        assert row["rpn_rank"] == 1 + sum(other > rpn[row["ref"]] for other in rpn.values())
        assert row["fuzzy_rpn_rank"] >= 1


def test_the_radar_allocation_gives_the_papers_rates_to_an_expert_too(team, radar):
    rates = [result["failure_rate"] * 1e5 for result in shares(team.expert).results("me-owa", 0.8)]
    assert rates == pytest.approx(papers.expected("radar")["me-owa"]["0.8"]["exact"], abs=1e-6)
