"""Baselines of a project that rates severity on the effect: their pages, answers and comparisons."""

from pathlib import Path

import pytest

from apps.baselines import storage
from apps.baselines.details import details
from apps.baselines.services import freeze
from apps.computation.services import update_ranking_settings
from apps.kind_change.services import convert_project
from apps.projects.services.projects import update_project
from apps.ratings.services.agreement import agree_value
from apps.snapshots.capture import capture
from apps.worksheets.models import Cause, Column, Effect, FailureMode, Function
from apps.worksheets.services import save_lines, update_line
from apps.worksheets.structure.merging import merge_parts
from apps.worksheets.structure.services import remove_part, update_part


@pytest.fixture
def frozen(team, bottling):
    update_ranking_settings(actor=team.facilitator, method="owga-dematel")
    return freeze(actor=team.facilitator, name="Launch")


def change(team, model, called, **values):
    part = model.objects.get(project=team.id, name=called)
    update_part(actor=team.facilitator, model=model, part_id=part.pk, **values)


def agree(team, subject, value):
    agree_value(actor=team.facilitator, subject_id=subject, factor="S", value=value, reason="Field returns")


def compared(team, baseline):
    found = team.api("manager").get("baselines/compare/", {"before": baseline.pk}).json()
    assert found["details_count"] == len(found["details"])
    return found, [tuple(value for key, value in detail.items() if key != "id") for detail in found["details"]]


def page(team, path):
    return " ".join(team.browser("manager").get(f"/projects/{team.id}/baselines/{path}").text.split())


def test_a_baseline_keeps_its_kind_header_and_worst_effects(team, bottling, frozen):
    api = team.api("manager")
    live = api.get("ranking/").json()
    agree(team, bottling.subjects["Drink spoils"], 2)
    change(team, Effect, "Rework", name="Sorting")
    update_project(actor=team.facilitator, header={"customer": "Southwind"})
    ranking = api.get("ranking/", {"baseline": frozen.pk}).json()
    assert (ranking["results"], ranking["unrated"]) == (live["results"], live["unrated"])
    rows = {row["ref"]: (row["effect"], row["pooled"]["S"], row["action_priority"]) for row in ranking["results"]}
    assert rows == {"1": ("Drink spoils", 7.5, "H"), "2": ("Drink spoils", 7.5, "M"), "4": ("Rework", 3, "L")}
    answer = api.get(f"baselines/{frozen.pk}/").json()
    assert (answer["kind"], answer["header"]["customer"], answer["summary"]["severe"]) == ("process", "Northwind", 1)
    text = page(team, f"{frozen.pk}/")
    for expected in ("Process FMEA", "Northwind", "Worst effect: Drink spoils", "Unrated effect: Line stops"):
        assert expected in text
    assert "Rated severe: Glass in drink" in text and "“Wrong cap” has no line" in text
    assert "<dt>Agreed values</dt><dd>1</dd>" in text


def test_an_effect_s_severity_is_compared_even_where_no_line_changes(team, bottling, frozen):
    assert compared(team, frozen)[1] == []
    agree(team, bottling.subjects["Glass in drink"], 10)
    found, others = compared(team, frozen)
    assert (found["count"], others) == (0, [("effect", "Glass in drink", "severity", 9.5, 10)])
    assert "<del>9.5</del>" in page(team, "compare/")

    agree(team, bottling.subjects["Drink spoils"], 2)
    rerated = [row for row in compared(team, frozen)[0]["results"] if "rerated" in row["changes"]]
    assert [row["id"] for row in rerated] == bottling.lines[:2]
    sides = [(rerated[0][side]["worst_effect"], rerated[0][side]["pooled"]["S"]) for side in ("before", "after")]
    assert sides == [("Drink spoils", 7.5), ("Rework", 3)]


def test_a_renamed_part_rewords_its_lines_and_changes_no_link(team, bottling, frozen):
    change(team, Cause, "Torque too low", name="Low torque")
    change(team, Column, "Station", name="Operation")
    found, others = compared(team, frozen)
    assert [(row["id"], row["changes"]) for row in found["results"]] == [(bottling.lines[0], ["reworded"])]
    assert (found["notes"], others) == ([], [("column", "Operation", "name", "Station", "Operation")])


def test_a_merged_effect_rewords_and_rerates_its_lines(team, bottling, frozen):
    effects = bottling.effects
    merge_parts(actor=team.facilitator, model=Effect, part_id=effects["Drink spoils"], into_id=effects["Rework"])
    found, others = compared(team, frozen)
    assert (found["counts"]["reworded"], found["counts"]["rerated"]) == (2, 1)
    assert others == [("effect", "Rework", "severity", 3, 7.5)]


def test_what_no_line_shows_is_listed_apart(team, bottling, frozen):
    actor = team.facilitator
    update_project(actor=actor, header={"revision_date": "2027-03-01"})
    change(team, Function, "Close the bottle", requirement="2.2 Nm")
    change(team, Effect, "Rework", felt_at="ship_to_plant")
    change(team, Cause, "Torque too low", function=None)
    remove_part(actor=actor, model=FailureMode, part_id=team.project.modes.get(name="Wrong cap").pk)
    update_line(actor=actor, line_id=bottling.lines[0], extra=[["Station", "OP 40"]])
    found, others = compared(team, frozen)
    assert found["count"] == 0
    assert others == [
        ("header", "", "revision_date", "2027-02-01", "2027-03-01"),
        ("function", "Close the bottle", "requirement", "2.0 to 2.4 Nm", "2.2 Nm"),
        ("mode", "Wrong cap", "name", "Wrong cap", None),
        ("effect", "Rework", "felt_at", "own_plant", "ship_to_plant"),
        ("cause", "Torque too low", "function", "Apply torque", ""),
        ("line", "1", "Station", "OP 30", "OP 40"),
    ]
    text = page(team, "compare/")
    assert all(expected in text for expected in ("Revision date", "<ins>Ship-to plant</ins>", "<ins>OP 40</ins>"))


def test_a_classic_baseline_stays_classic_after_a_conversion(team):
    drafts = [{"failure_mode": "Leaks", "effect": effect, "cause": effect} for effect in ("Drips", "Fire")]
    lines = save_lines(actor=team.facilitator, drafts=drafts).ids
    team.rate("expert", {lines[0]: (3, 4, 5), lines[1]: (8, 2, 2)})
    baseline, api = freeze(actor=team.facilitator, name="Before"), team.api("manager")
    before = api.get("ranking/", {"baseline": baseline.pk}).json()
    convert_project(actor=team.facilitator, kind="design")
    assert api.get("ranking/", {"baseline": baseline.pk}).json() == before
    assert api.get(f"baselines/{baseline.pk}/").json()["kind"] == "classic"
    found, others = compared(team, baseline)
    assert (found["notes"][0], others) == ("The kind changed from Classic FMEA to Design FMEA (DFMEA).", [])
    (row,) = [row for row in found["results"] if "rerated" in row["changes"]]
    sides = [(row[side]["effect"], row[side]["worst_effect"], row[side]["pooled"]["S"]) for side in ("before", "after")]
    assert sides == [("Drips", None, 3), ("Drips\nFire", "Fire", 8)]


def test_a_format_1_baseline_is_classic_and_its_unknown_structure_is_no_difference(team, bottling):
    old = storage.decode((Path(__file__).parent / "format-1.json").read_bytes())
    assert (old.project.kind_key, old.has_structure, old.effects_of(0), old.worst_effect(0)) == (
        "classic",
        False,
        [],
        None,
    )
    assert [(column.name, column.shown_blind) for column in old.own_columns] == [("Class", False)]
    assert {detail.type for detail in details(old, capture(team.id, analyses=False))} == {"header", "column"}
