"""The `structure/` routes: adding, renaming, moving and removing parts."""

import pytest

from tests.cast import make_team
from tests.worksheets.structure import ROWS, TYPES, Structure, link


def test_texts_find_or_make_their_parts(classic):
    assert [
        (part["path"], part["parent"] is None) for part in sorted(classic.all("elements"), key=lambda p: p["id"])
    ] == [
        ("Pump", True),
        ("Pump > Seal", False),
        ("Pump > Shaft", False),
    ]
    assert classic.names("functions") == ["Keep coolant in", "Turn"]
    assert classic.names("effects") == ["Coolant lost", "Motor burns"]
    leaks, seizes = classic.all("modes")
    assert leaks["effects"] == [classic.id("effects", "Coolant lost"), classic.id("effects", "Motor burns")]
    assert classic.column("mode_id") == [leaks["id"], leaks["id"], seizes["id"]]
    assert classic.column("cause_id") == [classic.id("causes", row[4]) for row in ROWS]
    assert classic.column("effect") == ["Coolant lost", "Motor burns", "Coolant lost"]


def test_where_modes_hold_the_effects_a_line_has_all_of_its_modes(rated):
    assert rated.column("effect") == ["Coolant lost\nMotor burns"] * 2 + ["Coolant lost"]
    assert [row["effect"] for row in rated.all("ranking/")] == ["Motor burns", "Motor burns", "Coolant lost"]


@pytest.mark.parametrize(
    ("route", "old", "key", "texts"),
    [
        ("elements", "Pump", "item", ["New > Seal", "New > Seal", "New > Shaft"]),
        ("functions", "Turn", "function", ["Keep coolant in", "Keep coolant in", "New"]),
        ("modes", "Leaks", "failure_mode", ["New", "New", "Seizes"]),
        ("effects", "Coolant lost", "effect", ["New\nMotor burns", "New\nMotor burns", "New"]),
        ("causes", "Wear", "cause", ["New", "Cut at fitting", "New"]),
    ],
)
def test_a_renamed_part_keeps_its_id_ratings_links_and_actions(rated, route, old, key, texts):
    made = link(rated, ("cause", "Wear"), ("mode", "Leaks"), "High")
    lines, was = rated.column("id"), rated.id(route, old)
    action = rated.send("post", "actions/", 201, {"line": lines[0], "on_cause": True, "description": "Harden it"})

    assert rated.change(route, old, name="New")["id"] == was
    assert rated.column(key) == texts
    assert rated.severities() == {"1": 9, "2": 9, "3": 6}
    (kept,) = rated.all("links/")
    assert [kept[end]["id"] for end in ("source", "target")] == [made["source"]["id"], made["target"]["id"]]
    assert [line["id"] for line in rated.all(f"actions/{action['id']}/lines/")] == [lines[0], lines[2]]


def test_parts_move_to_another_parent_and_place(classic):
    classic.change("elements", "Seal", parent=classic.id("elements", "Shaft"))
    classic.change("modes", "Seizes", function=classic.id("functions", "Keep coolant in"), position=1)
    assert classic.column("item") == ["Pump > Shaft > Seal"] * 3
    assert [(mode["name"], mode["position"]) for mode in classic.all("modes")] == [("Seizes", 1), ("Leaks", 2)]


def test_a_part_takes_a_siblings_place_although_a_removal_has_left_a_gap(team):
    site = Structure(team)
    first, *_ = [site.add("causes", name) for name in "ABCD"]
    site.send("delete", f"structure/causes/{first['id']}/", 204)
    site.change("causes", "C", position=2)
    assert site.names("causes") == ["C", "B", "D"]
    site.change("causes", "C", position=3)
    assert site.names("causes") == ["B", "D", "C"]


def test_a_cycle_a_foreign_id_and_a_stale_version_are_refused_and_nothing_is_saved(classic):
    other = classic.send("post", "/api/v1/projects/", 201, {"name": "Other"})["id"]
    foreign = {
        route: classic.send("post", f"/api/v1/projects/{other}/structure/{route}/", 201, {"name": "Theirs"})["id"]
        for route in TYPES
    }
    pump, leaks, before = classic.id("elements", "Pump"), classic.id("modes", "Leaks"), classic.everything()

    for parent in (pump, classic.id("elements", "Seal")):
        assert "cycle" in str(classic.change("elements", "Pump", 400, name="New", parent=parent))
    assert "cycle" in str(classic.merge("elements", "Pump", "Seal", 400))
    refusals = [
        classic.change("elements", "Seal", 400, name="New", parent=foreign["elements"]),
        classic.change("modes", "Leaks", 400, name="New", effects=[foreign["effects"]]),
        classic.add("modes", "New", 400, function=foreign["functions"]),
        classic.send("post", f"structure/modes/{leaks}/merge/", 400, {"into": foreign["modes"]}),
        classic.send("post", "lines/", 400, {"mode_id": foreign["modes"]}),
        classic.send("post", "lines/", 400, {"mode_id": leaks, "cause_id": foreign["causes"]}),
    ]
    assert all("This project has no" in str(refusal) for refusal in refusals)
    classic.send("get", f"structure/causes/{foreign['causes']}/", 404)
    for method, path, data in (("patch", "", {"name": "New"}), ("delete", "", None), ("post", "merge/", {"into": 1})):
        classic.send(method, f"structure/modes/{leaks}/{path}", 412, data, if_match='"99"')
    assert "already there" in str(classic.change("causes", "Wear", 400, name="Cut at fitting"))
    assert classic.everything() == before


def test_the_tree_is_limited_to_fifty_levels(classic):
    classic.send("post", "lines/", 201, {"item": " > ".join(f"L{n}" for n in range(49)), "failure_mode": "Deep"})
    before, deepest = classic.everything(), classic.id("elements", "L48")
    assert "50 levels" in str(classic.change("elements", "Pump", 400, parent=deepest))
    assert classic.everything() == before
    classic.change("elements", "Seal", parent=deepest)


def test_a_mode_is_limited_to_a_hundred_effects(rated):
    before, effects = rated.everything(), "\n".join(f"Effect {n}" for n in range(99))
    refusal = rated.send("patch", f"lines/{rated.column('id')[0]}/", 400, {"effect": effects})
    assert "limited to 100 effects" in str(refusal)
    assert rated.everything() == before


def test_only_a_part_that_nothing_uses_can_be_removed(classic):
    wear = classic.id("causes", "Wear")
    assert "Line 1" in str(classic.send("delete", f"structure/causes/{wear}/", 400))
    spare = classic.add("causes", "Spare")
    classic.send("delete", f"structure/causes/{spare['id']}/", 204)
    assert classic.names("causes") == ["Wear", "Cut at fitting"]


def test_a_modes_severity_follows_its_list_of_effects(rated):
    lost, burns = rated.id("effects", "Coolant lost"), rated.id("effects", "Motor burns")
    rated.change("modes", "Leaks", effects=[lost])
    rated.change("modes", "Seizes", effects=[lost, burns])
    assert rated.severities() == {"1": 6, "2": 6, "3": 9}

    rated.change("modes", "Seizes", effects=[burns, rated.add("effects", "Noise")["id"]])
    assert rated.severities() == {"1": 6, "2": 6}


def test_a_process_fmea_holds_the_three_levels(commits):
    site = Structure(make_team("process"))
    item = site.add("elements", "Pump")["id"]
    step = site.add("elements", "Press the seal", parent=item)["id"]
    press = site.add("elements", "Press", parent=step, work_type="machine")["id"]
    top = site.add("functions", "Deliver a tight pump", element=item)["id"]
    focus = site.add("functions", "Seat the seal", element=step, serves=top, requirement="2 mm deep")["id"]
    lower = site.add("functions", "Reach the stop", element=press, serves=focus)["id"]
    effect = site.add("effects", "Pump leaks", felt_at="end_user")["id"]
    mode = site.add("modes", "Too shallow", function=focus, effects=[effect])["id"]
    cause = site.add("causes", "Stroke too short", function=lower)["id"]

    line = site.send("post", "lines/", 201, {"mode_id": mode, "cause_id": cause})
    assert [line[key] for key in ("item", "function", "failure_mode", "effect", "cause")] == [
        "Pump > Press the seal",
        "Seat the seal",
        "Too shallow",
        "Pump leaks",
        "Stroke too short",
    ]
    assert "above its own" in str(site.change("functions", "Deliver a tight pump", 400, serves=lower))
    assert "Choose one of" in str(site.change("elements", "Press", 400, work_type="robot"))
