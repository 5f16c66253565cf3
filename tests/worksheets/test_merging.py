"""Merging and splitting parts."""

import pytest

from tests.worksheets.structure import link


def test_of_two_links_that_a_merge_makes_one_the_stronger_stays(classic):
    link(classic, ("cause", "Wear"), ("mode", "Seizes"), "Low")
    link(classic, ("cause", "Cut at fitting"), ("mode", "Seizes"), "High")
    link(classic, ("cause", "Cut at fitting"), ("cause", "Wear"), "High")
    classic.merge("causes", "Cut at fitting", "Wear")
    assert [(found["source"]["name"], found["strength"]) for found in classic.all("links/")] == [("Wear", "High")]


def test_merged_functions_keep_both_requirements(classic):
    classic.change("functions", "Turn", requirement="3,000 rpm")
    classic.change("functions", "Keep coolant in", requirement="2 bar")
    assert classic.merge("functions", "Turn", "Keep coolant in")["requirement"] == "2 bar\n3,000 rpm"


def test_an_effect_is_neither_merged_nor_split_while_a_fresh_round_on_it_is_half_answered(rated):
    burns = rated.id("effects", "Motor burns")
    rated.team.close_rounds()
    rated.send("post", "rounds/", 201, {"effects": [burns], "fresh": True})
    answer = [{"effect": burns, "factor": "S", "value": 5}]
    assert rated.team.api("second-expert").put("ratings/", answer, format="json").status_code == 200
    assert "yet to rate" in str(rated.merge("effects", "Motor burns", "Coolant lost", 400))
    assert "yet to rate" in str(
        rated.split("effects", "Motor burns", 400, name="New", modes=rated.column("mode_id")[:1])
    )
    rated.team.close_rounds()
    rated.merge("effects", "Motor burns", "Coolant lost")


@pytest.mark.parametrize("names", [("Coolant lost", "Motor burns"), ("Motor burns", "Coolant lost")])
def test_of_two_merged_effects_the_more_severe_counts(rated, names):
    rated.merge("effects", *names)
    assert rated.column("effect") == [names[1]] * 3
    assert rated.severities() == {"1": 9, "2": 9, "3": 9}


def test_a_merge_that_would_drop_one_experts_severe_rating_is_refused(rated):
    lost, burns = rated.id("effects", "Coolant lost"), rated.id("effects", "Motor burns")
    for name, values in (("expert", (7, 10)), ("second-expert", (7, 2))):
        entries = [
            {"effect": pk, "factor": "S", "value": value} for pk, value in zip((lost, burns), values, strict=True)
        ]
        assert rated.team.api(name).put("ratings/", entries, format="json").status_code == 200
    before = rated.everything()
    for names in (("Coolant lost", "Motor burns"), ("Motor burns", "Coolant lost")):
        assert "rates “Motor burns” as severe" in str(rated.merge("effects", *names, 400))
    assert rated.everything() == before


def test_merged_modes_have_the_lines_and_effects_of_both(rated):
    rated.merge("modes", "Leaks", "Seizes")
    assert (rated.column("failure_mode"), rated.column("item")) == (["Seizes"] * 3, ["Pump > Shaft"] * 3)
    assert rated.severities() == {"1": 9, "2": 9, "3": 9}


def test_merging_elements_merges_their_children_of_one_name(classic):
    classic.send("post", "lines/", 201, {"item": "Unit > Seal", "function": "Keep coolant in", "failure_mode": "Leaks"})
    classic.merge("elements", "Unit", "Pump")
    assert sorted(classic.names("elements")) == ["Pump", "Seal", "Shaft"]
    assert classic.column("mode_id")[3] == classic.column("mode_id")[0]


def test_a_split_changes_no_severity_and_the_halves_then_part_ways(rated):
    rated.split("modes", "Leaks", name="Drips", lines=[rated.column("id")[1]])
    new = rated.split("effects", "Coolant lost", name="Flow stops", modes=[rated.id("modes", "Seizes")])
    assert rated.column("failure_mode") == ["Leaks", "Drips", "Seizes"]
    assert rated.severities() == {"1": 9, "2": 9, "3": 6}

    rating = [{"effect": new["id"], "factor": "S", "value": 10}]
    assert rated.team.api("expert").put("ratings/", rating, format="json").status_code == 200
    assert rated.severities() == {"1": 9, "2": 9, "3": 10}


def test_a_split_takes_only_what_the_part_has(classic):
    before = classic.everything()
    assert "has no line" in str(classic.split("causes", "Wear", 400, name="New", lines=[classic.column("id")[1]]))
    assert classic.everything() == before
