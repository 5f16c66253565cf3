"""The `structure/` routes, and what becomes of lines, ratings, links and actions when their parts change."""

import pytest

from apps.history.models import Event
from apps.worksheets.services import update_line
from tests.cast import make_team

TYPES = ("elements", "functions", "modes", "effects", "causes")


class Structure:
    """The facilitator's API, with parts known by their names."""

    def __init__(self, team):
        self.team, self.api = team, team.api("facilitator")

    def send(self, method, path, status, data=None, **headers):
        response = getattr(self.api, method)(path, data, format="json", headers=headers)
        assert response.status_code == status, response.content
        return response.json() if response.content else None

    def all(self, route):
        return self.send("get", route if "/" in route else f"structure/{route}/", 200)["results"]

    def id(self, route, name):
        (found,) = [part["id"] for part in self.all(route) if part["name"] == name]
        return found

    def names(self, route):
        return [part["name"] for part in self.all(route)]

    def add(self, route, name, status=201, **values):
        return self.send("post", f"structure/{route}/", status, {"name": name, **values})

    def change(self, route, old, status=200, **values):
        return self.send("patch", f"structure/{route}/{self.id(route, old)}/", status, values)

    def merge(self, route, name, into, status=200):
        return self.send(
            "post", f"structure/{route}/{self.id(route, name)}/merge/", status, {"into": self.id(route, into)}
        )

    def split(self, route, old, status=201, **values):
        return self.send("post", f"structure/{route}/{self.id(route, old)}/split/", status, values)

    def column(self, key):
        return [line[key] for line in self.all("lines/")]

    def everything(self):
        return [*map(self.all, TYPES), self.all("lines/"), Event.objects.count(), self.team.project.revision]

    def severities(self):
        rows = self.all("ranking/")
        return {row["ref"]: row["pooled"]["S"] for row in rows}


ROWS = [
    ("Pump > Seal", "Keep coolant in", "Leaks", "Coolant lost", "Wear"),
    ("Pump > Seal", "Keep coolant in", "Leaks", "Motor burns", "Cut at fitting"),
    ("Pump > Shaft", "Turn", "Seizes", "Coolant lost", "Wear"),
]


def filled(team):
    site = Structure(team)
    keys = ("item", "function", "failure_mode", "effect", "cause")
    site.send("put", "lines/bulk/", 200, [dict(zip(keys, row, strict=True)) for row in ROWS])
    return site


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


def link(site, source, target, strength):
    ends = [{"kind": kind, "id": site.id(f"{kind}s", name)} for kind, name in (source, target)]
    return site.send("post", "links/", 201, {"source": ends[0], "target": ends[1], "strength": strength})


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


def test_of_two_links_that_a_merge_makes_one_the_stronger_stays(classic):
    link(classic, ("cause", "Wear"), ("mode", "Seizes"), "Low")
    link(classic, ("cause", "Cut at fitting"), ("mode", "Seizes"), "High")
    link(classic, ("cause", "Cut at fitting"), ("cause", "Wear"), "High")
    classic.merge("causes", "Cut at fitting", "Wear")
    assert [(found["source"]["name"], found["strength"]) for found in classic.all("links/")] == [("Wear", "High")]


def test_a_line_sent_back_with_another_mode_id_leaves_its_old_effects_behind(rated):
    line = rated.all("lines/")[1] | {"mode_id": rated.id("modes", "Seizes")}
    rated.send("put", "lines/bulk/", 200, [line])
    assert rated.severities() == {"1": 9, "2": 6, "3": 6}


def test_a_line_that_joins_another_mode_in_the_editor_takes_none_of_its_effects_away(rated):
    edit = {"item": ROWS[0][0], "function": ROWS[0][1], "failure_mode": "Leaks", "effect": "Noise"}
    line = update_line(actor=rated.team.facilitator, line_id=rated.column("id")[2], replace_effects=True, **edit)
    assert line.texts["effect"] == "Coolant lost\nMotor burns\nNoise"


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


def test_a_modes_severity_follows_its_list_of_effects(rated):
    lost, burns = rated.id("effects", "Coolant lost"), rated.id("effects", "Motor burns")
    rated.change("modes", "Leaks", effects=[lost])
    rated.change("modes", "Seizes", effects=[lost, burns])
    assert rated.severities() == {"1": 6, "2": 6, "3": 9}

    rated.change("modes", "Seizes", effects=[burns, rated.add("effects", "Noise")["id"]])
    assert rated.severities() == {"1": 6, "2": 6}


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
