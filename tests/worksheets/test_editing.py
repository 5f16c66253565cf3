"""What an edit of a line's texts does to its parts and own columns."""

import json
from functools import partial

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from apps.history.models import Event
from apps.worksheets.services import update_line
from tests.worksheets.structure import ROWS, link


def test_a_patch_of_one_lines_cause_changes_that_line_alone(classic):
    classic.send("patch", f"lines/{classic.column('id')[0]}/", 200, {"cause": "Abrasion"})
    assert classic.column("cause") == ["Abrasion", "Cut at fitting", "Wear"]


def test_rewording_the_only_line_of_a_cause_keeps_the_causes_id(classic):
    was = classic.column("cause_id")
    classic.send("patch", f"lines/{classic.column('id')[1]}/", 200, {"cause": "Nicked"})
    assert (classic.column("cause_id"), classic.names("causes")) == (was, ["Wear", "Nicked"])


def test_an_edit_of_a_line_that_began_before_a_renaming_is_refused(classic):
    line = classic.all("lines/")[0]
    classic.change("causes", "Wear", name="Abrasion")
    classic.send("patch", f"lines/{line['id']}/", 412, {"cause": "Wear"}, if_match=f'"{line["version"]}"')


def test_a_restored_line_gets_back_the_parts_that_were_removed_with_their_ratings_and_links(rated):
    link(rated, ("cause", "Cut at fitting"), ("cause", "Wear"), "High")
    before, lines = rated.column("cause_id"), rated.column("id")[:2]
    for line in lines:
        rated.send("delete", f"lines/{line}/", 204)
    removed = {"causes": "Cut at fitting", "modes": "Leaks", "effects": "Motor burns"}
    for route, name in (removed | {"functions": "Keep coolant in", "elements": "Seal"}).items():
        rated.send("delete", f"structure/{route}/{rated.id(route, name)}/", 204)
    for line in lines:
        rated.send("post", f"lines/{line}/restore/", 200)
    assert (rated.column("cause_id"), rated.severities()) == (before, {"1": 9, "2": 9, "3": 6})
    assert [found["resting"] for found in rated.all("links/")] == [False]


def test_a_line_sent_back_with_another_mode_id_leaves_its_old_effects_behind(rated):
    line = rated.all("lines/")[1] | {"mode_id": rated.id("modes", "Seizes")}
    rated.send("put", "lines/bulk/", 200, [line])
    assert rated.severities() == {"1": 9, "2": 6, "3": 6}


def test_a_line_that_joins_another_mode_in_the_editor_takes_none_of_its_effects_away(rated):
    edit = {"item": ROWS[0][0], "function": ROWS[0][1], "failure_mode": "Leaks", "effect": "Noise"}
    line = update_line(actor=rated.team.facilitator, line_id=rated.column("id")[2], replace_effects=True, **edit)
    assert line.texts["effect"] == "Coolant lost\nMotor burns\nNoise"


def test_retyping_a_lines_mode_as_another_can_be_undone_by_typing_it_back(rated):
    rated.change("modes", "Seizes", function=rated.id("functions", "Keep coolant in"))
    rated.send("delete", f"lines/{rated.column('id')[1]}/", 204)
    first, last = (f"lines/{line}/" for line in rated.column("id"))
    rated.change("modes", "Seizes", effects=[rated.id("effects", "Motor burns")])
    rated.change("modes", "Leaks", effects=[rated.id("effects", "Coolant lost")])
    rated.send("patch", last, 200, {"failure_mode": "Leaks"})
    assert rated.severities() == {"1": 6, "3": 6}
    assert "Seizes" in rated.all("checks/?code=mode_without_cause")[0]["message"]
    rated.send("patch", last, 200, {"failure_mode": "Seizes"})
    assert rated.severities() == {"1": 6, "3": 9}

    rated.send("patch", last, 200, {"failure_mode": "Leaks", "everywhere": True})
    assert (rated.severities(), rated.names("modes")) == ({"1": 9, "3": 9}, ["Leaks"])
    assert rated.send("get", first, 200)["effect"] == "Coolant lost\nMotor burns"


def test_effects_are_reworded_one_at_a_time_in_any_order(rated):
    edit = partial(
        update_line, actor=rated.team.facilitator, line_id=rated.column("id")[0], replace_effects=True, everywhere=True
    )
    for text in ("Motor burns out\nCoolant is lost", "Coolant is lost\nMotor burns\nNoise", "Motor burns out"):
        with pytest.raises(ValidationError, match="one effect at a time"):
            edit(effect=text)
    edit(effect="Motor burns\nCoolant is lost")
    assert (rated.column("effect")[2], rated.severities()) == ("Coolant is lost", {"1": 9, "2": 9, "3": 6})


def test_the_editor_gives_back_what_was_typed_into_a_column_that_has_gone(classic):
    column = classic.send("post", "columns/", 201, {"name": "Drawing"})["id"]
    page, path = (
        classic.team.browser("facilitator"),
        reverse("line-edit", args=[classic.team.id, classic.column("id")[0]]),
    )
    seen = page.get(path).context["form"].initial
    classic.send("delete", f"columns/{column}/", 204)
    answer = page.post(path, seen | {"seen": json.dumps(seen["seen"]), f"column_{column}": "D-100"})
    assert (answer.status_code, "you typed “D-100”" in answer.text) == (400, True)


def test_an_own_column_is_edited_searched_renamed_and_removed(classic):
    column = classic.send("post", "columns/", 201, {"name": "Drawing"})["id"]
    first = f"lines/{classic.column('id')[0]}/"
    classic.send("patch", first, 200, {"extra": [["Drawing", "D-100"], ["Supplier", "Inhouse"]]})
    assert classic.send("patch", first, 200, {"extra": [["Drawing", "D-200"]]})["extra"] == [
        ["Drawing", "D-200"],
        ["Supplier", "Inhouse"],
    ]
    assert [line["ref"] for line in classic.all("lines/?search=d-200")] == ["1"]

    classic.send("patch", f"columns/{column}/", 200, {"name": "Sheet", "position": 2})
    assert classic.column("extra")[0] == [["Supplier", "Inhouse"], ["Sheet", "D-200"]]
    classic.send("delete", f"columns/{column}/", 204)
    assert classic.column("extra")[0] == [["Supplier", "Inhouse"]]
    assert Event.objects.filter(kind="line.changed").latest("id").before == {"extra": [["Sheet", "D-200"]]}


def test_a_blind_expert_sees_and_searches_only_the_columns_marked_for_that(classic):
    classic.send("post", "columns/", 201, {"name": "Drawing", "shown_blind": True})
    cells = [["Drawing", "D-100"], ["Risk class", "Critical"]]
    classic.send("patch", f"lines/{classic.column('id')[0]}/", 200, {"extra": cells})
    expert = classic.team.api("expert")
    assert expert.get("lines/").json()["results"][0]["extra"] == cells[:1]
    assert [expert.get(f"lines/?search={word}").json()["count"] for word in ("D-100", "Critical")] == [1, 0]
    assert [column["name"] for column in expert.get("columns/").json()["results"]] == ["Drawing"]
