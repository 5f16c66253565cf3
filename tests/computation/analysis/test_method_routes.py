import pytest

from apps.computation.engines.fuzzy_system import BUILT_IN
from tests import papers
from tests.computation.analysis.panels import metro_door, settle

pytestmark = pytest.mark.analyses

IPM = papers.expected("ipm")


def test_the_ipm_top_three_hold_from_the_crossover_of_lines_5_and_7(team):
    lines = team.load_case("ipm")
    api = team.api("manager")
    holds = api.get("sensitivity/?method=me-owa&top_k=3").json()["holds"]
    assert holds["low"]["alpha"] == pytest.approx(0.613270, abs=1e-6)
    assert holds["sentences"] == [
        "The top 3 stay the same for α from 0.62 to 1.",
        "Below 0.61, line 7 comes in and line 5 drops out.",
    ]
    (swap,) = api.get(f"sensitivity/?method=me-owa&lines={lines[4]}&lines={lines[6]}").json()["crossovers"]
    assert (round(swap["alpha"], 6), swap["ahead_above"]["ref"], swap["ahead_below"]["ref"]) == (0.61327, "5", "7")
    assert api.get("sensitivity/?method=rpn").json()["holds"] is None
    for query in ("alpha=nan", "alpha=2", "top_k=0", "lines=999999", "method=guess"):
        assert list(api.get(f"sensitivity/?{query}").json()) == [query.split("=")[0]]


def test_the_comparison_has_the_papers_ranks_whatever_the_projects_method(team):
    team.load_case("ipm")
    settle(team, method="rpn")
    answer = team.api("manager").get("comparison/?method=me-owa&order=move").json()
    rows = sorted(answer["results"], key=lambda row: int(row["ref"]))
    assert [row["ranks"]["rpn"] for row in rows] == IPM["rpn_rank"]
    assert [row["consistent_rank"] for row in rows] == IPM["consistent_rank"]
    assert all(row["best_rank"] <= row["ranks"]["me-owa"] <= row["worst_rank"] for row in rows)
    moves = [abs(row["ranks"]["rpn"] - row["ranks"]["me-owa"]) for row in answer["results"]]
    assert moves == [abs(row["move"]) for row in answer["results"]] == sorted(moves, reverse=True)
    assert {"method": "rpn", "distinct_ranks": 8, "tied": 3, "obstacle": None} in answer["methods"]


def test_the_metro_doors_causes_have_the_papers_twelve_ranks(team):
    metro_door(team)
    answers, api = papers.expected("metro-door"), team.api("manager")
    ranks = {row["name"]: row["rank"] for row in api.get("causes/").json()["results"]}
    assert ranks == {name: cause["rank"] for name, cause in answers["printed"]["causes"].items()}
    for row in api.get("causes/?operator=product").json()["results"]:
        assert row["relation"] == pytest.approx(answers["product"]["causes"][row["name"]]["relation"], abs=1e-6)


def test_an_edited_rule_reaches_the_lines_score_and_is_warned_of(team):
    (line,) = team.add_lines(1)
    team.rate("expert", {line: (10, 10, 10)})
    api, system = team.api("facilitator"), BUILT_IN.to_json()
    assert api.get(f"lines/{line}/fired-rules/").json()["score"] == 8.5
    system["rules"][-1]["risk"] = "low"
    tag = api.get("fuzzy-system/")["ETag"]
    assert team.api("manager").put("fuzzy-system/", system).status_code == 403
    saved = api.put("fuzzy-system/", system, HTTP_IF_MATCH=tag).json()
    assert (saved["built_in"], len(saved["warnings"])) == (False, 3)
    fired = api.get(f"lines/{line}/fired-rules/").json()
    assert (fired["score"], [rule["risk"] for rule in fired["rules"]]) == (0.5, ["low"])
    assert api.delete("fuzzy-system/", HTTP_IF_MATCH=tag).status_code == 412
    assert api.delete("fuzzy-system/").status_code == 204
    assert api.get("fuzzy-system/").json()["built_in"]


def test_gaps_in_the_fuzzy_system_are_refused_by_name(team):
    api, system = team.api("facilitator"), BUILT_IN.to_json()
    system["memberships"]["O"] |= {"remote": [1, 1, 1, 2], "low": [3, 3.25, 3.25, 5.5]}
    del system["rules"][0]
    assert api.put("fuzzy-system/", system).json() == {
        "memberships.O": ["No term of O covers 2 to 3."],
        "rules": ["There is no rule for S remote, O remote, D remote."],
    }
    assert api.get("fuzzy-system/").json()["built_in"]
