"""Turning a classic project into a design or process one."""

import pytest

from apps.history.models import Event
from apps.ratings.models import Rating
from apps.worksheets.services import save_lines, set_line_archived

ROWS = [
    ("Bursts", "Injury", "Weld flaw", 10),
    ("Bursts", "Coolant lost", "Overpressure", 7),
    ("Leaks", "Coolant lost", "Wear", 5),
    ("Rattles", "", "Loose bolt", 3),
    ("Seizes", "Flow stops", "Dirt", 8),
]


@pytest.fixture
def lines(team):
    drafts = [{"failure_mode": mode, "effect": effect, "cause": cause} for mode, effect, cause, _ in ROWS]
    ids = save_lines(actor=team.facilitator, drafts=drafts).ids
    team.rate("expert", {line: (row[3], 4, 5) for line, row in zip(ids, ROWS, strict=True)})
    return ids


def severities(api):
    answer = api.get("ranking/").json()
    return {row["ref"]: row["pooled"]["S"] for row in answer["results"] + answer["unrated"]}


def convert(api, status=200, **values):
    response = api.post("conversion/", {"kind": "design", **values}, format="json")
    assert response.status_code == status, response.content
    return response.json()


def test_the_preview_shows_each_severity_that_changes_and_saves_nothing(team, lines):
    api, revision = team.api("facilitator"), team.project.revision
    preview = api.get("conversion/?kind=design").json()
    shown = [(row["ref"], row["before"], row["after"], row["effect"], row["source_line"]) for row in preview["results"]]
    assert shown == [
        ("2", 7, 10, "Injury", lines[0]),
        ("3", 5, 7, "Coolant lost", lines[1]),
        ("4", 3, None, None, None),
    ]
    assert (team.project.kind_key, team.project.revision) == ("classic", revision)

    assert convert(api, digest=preview["digest"])["kind"] == "design"
    assert severities(api) == {"1": 10, "2": 10, "3": 7, "4": None, "5": 8}


def test_every_rating_stays_in_the_history(team, lines):
    ratings, events = set(Rating.objects.values_list("id", "value")), set(Event.objects.values_list("id", flat=True))
    convert(team.api("facilitator"))
    assert ratings < set(Rating.objects.values_list("id", "value"))
    assert events < set(Event.objects.values_list("id", flat=True))
    changes = Event.objects.filter(kind="line.severity_changed").order_by("id")
    assert [(event.before["S"], event.after["S"]) for event in changes] == [(7, 10), (5, 7), (3, None)]


def test_a_rating_after_the_preview_stops_the_conversion(team, lines):
    api = team.api("facilitator")
    digest = api.get("conversion/?kind=design").json()["digest"]
    team.rate("expert", {lines[2]: (9,)})
    assert "Nothing was converted" in str(convert(api, 412, digest=digest))
    assert team.project.kind_key == "classic"


def test_an_expert_then_revises_the_effect_once_for_all_its_lines(team, lines):
    api, expert = team.api("facilitator"), team.api("expert")
    convert(api)
    on_line = expert.put("ratings/", [{"line": lines[2], "factor": "S", "value": 9}], format="json")
    assert (on_line.status_code, "once for each effect" in on_line.text) == (400, True)
    effect = team.project.effects.get(name="Coolant lost").pk
    assert expert.put("ratings/", [{"effect": effect, "factor": "S", "value": 9}], format="json").status_code == 200
    assert severities(api) == {"1": 10, "2": 10, "3": 9, "4": None, "5": 8}


def test_a_round_that_is_open_on_some_lines_goes_on_to_ask_for_their_effects(team, lines):
    api = team.api("facilitator")
    team.close_rounds()
    assert api.post("rounds/", {"subjects": [lines[4]]}, format="json").status_code == 201
    convert(api)
    ids = dict(team.project.effects.values_list("name", "id"))
    answers = [
        team.api("expert").put("ratings/", [{"effect": ids[name], "factor": "S", "value": 9}], format="json")
        for name in ("Flow stops", "Injury")
    ]
    assert [answer.status_code for answer in answers] == [200, 400]
    assert severities(api)["5"] == 9


def test_an_agreed_severity_goes_to_the_effect_and_still_outweighs_the_ratings(team, lines):
    api = team.api("facilitator")
    team.close_rounds()
    agreed = {"line": lines[4], "factor": "S", "value": 6, "reason": "There is a second pump."}
    assert api.post("agreed-values/", agreed, format="json").status_code == 201
    convert(api)
    assert severities(api)["5"] == 6


def test_a_line_that_was_archived_at_the_time_comes_back_with_its_effect(team, lines):
    api = team.api("facilitator")
    set_line_archived(actor=team.facilitator, line_id=lines[0], archived=True)
    convert(api)
    assert severities(api)["2"] == 7
    assert api.post(f"lines/{lines[0]}/restore/").json()["effect"] == "Coolant lost\nInjury"
    assert (severities(api)["1"], severities(api)["2"]) == (10, 10)


def refusal(api):
    (obstacle,) = api.get("conversion/?kind=design").json()["obstacles"]
    assert convert(api, 400) == {"kind": [obstacle]}
    return obstacle


def test_a_severe_line_without_an_effect_does_not_take_its_modes_milder_one(team, lines):
    api = team.api("facilitator")
    assert api.patch(f"lines/{lines[0]}/", {"effect": ""}, format="json").status_code == 200
    assert "Give an effect to line 1." in refusal(api)
    page = team.browser("facilitator").get(f"/projects/{team.id}/settings/general/kind/?kind=design").text
    assert "Give an effect to line 1." in page and 'name="seen"' not in page


def test_one_experts_severe_rating_does_not_give_way_to_a_line_with_a_higher_mean(team, lines):
    team.rate("second-expert", {lines[1]: (8,), lines[2]: (9,)})
    assert "Agree the severity of line 3." in refusal(team.api("facilitator"))


def test_a_half_answered_fresh_round_is_finished_first(team, lines):
    api = team.api("facilitator")
    team.close_rounds()
    assert api.post("rounds/", {"subjects": [lines[4]], "fresh": True}, format="json").status_code == 201
    team.rate("second-expert", {lines[4]: (2,)})
    assert "yet to rate the severity of line 5 again" in refusal(api)
    team.rate("expert", {lines[4]: (4,)})
    convert(api)
    assert severities(api)["5"] == 3


def test_design_and_process_turn_into_each_other_and_never_back_into_classic(team, lines):
    api = team.api("facilitator")
    convert(api)
    before = severities(api)
    assert api.get("conversion/?kind=process").json()["count"] == 0
    assert (convert(api, kind="process")["kind"], severities(api)) == ("process", before)
    assert "can become: design" in str(convert(api, 400, kind="classic"))
