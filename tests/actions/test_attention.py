import pytest

from apps.actions.selectors.attention import attention
from apps.actions.services.actions import add_action, update_action
from apps.computation import jobs
from apps.computation.services import update_ranking_settings
from apps.history.models import Event
from apps.projects.services.factors import add_factor
from apps.projects.services.projects import create_project
from apps.ratings.services.rounds import open_round
from apps.worksheets.services import add_line, set_line_archived


def listed(team, query=""):
    return [(row["ref"], *row["needs"]) for row in team.api("manager").get(f"attention/{query}").json()["results"]]


def status(team):
    return team.api("manager").get("attention/status/").json()


def excuse(team, lines):
    answer = team.api("facilitator").post("attention/reasons/", {"lines": lines, "reason": "It fails safe"})
    assert answer.status_code == 204


def test_one_list_has_every_kind_of_gap_most_pressing_first(team, lines):
    severe = add_line(actor=team.facilitator, failure_mode="Burst", effect="Injury", prevention="Relief valve")
    add_line(actor=team.facilitator, failure_mode="Hum")
    open_round(actor=team.facilitator)
    team.rate("expert", {severe.pk: (10,)})
    assert listed(team) == [
        ("1", "action"),
        ("2", "action"),
        ("5", "action", "rating"),
        ("6", "rating", "effect", "control"),
    ]
    assert listed(team, "?need=effect") == [("6", "rating", "effect", "control")]
    assert status(team)["counts"] == {"action": 3, "rating": 2, "effect": 1, "control": 1}


def test_an_action_on_a_cause_settles_all_its_lines_until_it_is_cancelled(team, lines):
    action = add_action(actor=team.facilitator, line_id=lines[1], on_cause=True, description="New seal")
    assert status(team)["complete"]
    update_action(actor=team.facilitator, action_id=action.pk, status="cancelled")
    assert status(team)["count"] == 2


def test_a_reason_settles_a_line_until_it_is_withdrawn(team, lines):
    api, path = team.api("facilitator"), f"attention/reasons/{lines[0]}/"
    assert api.put(path, {"reason": "It fails safe"}).json()["recorded_by"] == "facilitator"
    assert listed(team) == [("2", "action")]
    assert api.put(path, {"reason": "Accepted"}, headers={"If-Match": '"1"'})["ETag"] == '"2"'
    assert api.delete(path, headers={"If-Match": '"1"'}).status_code == 412
    assert api.delete(path).status_code == 204
    assert len(listed(team)) == 2
    assert list(Event.objects.filter(kind__startswith="no_action").values_list("topic", flat=True)) == ["fmea"] * 3


def test_a_reason_is_for_all_the_lines_or_for_none_and_excuses_no_gap(team, lines):
    answer = team.api("facilitator").post("attention/reasons/", {"lines": [lines[0], 10**9], "reason": "Safe"})
    assert (answer.status_code, len(listed(team))) == (400, 2)
    excuse(team, [*lines, add_line(actor=team.facilitator, failure_mode="Hum", effect="Noise").pk])
    assert listed(team) == [("5", "rating", "control")]


def test_an_empty_list_is_not_complete_on_an_old_result(team, lines, monkeypatch):
    excuse(team, lines[:2])
    open_round(actor=team.facilitator)
    assert status(team)["complete"]
    monkeypatch.setattr(jobs, "_send", lambda *message: None)
    team.rate("expert", {lines[3]: (10, 10, 10)})
    assert status(team).items() >= {"count": 0, "stale": True, "complete": False}.items()


def test_while_the_worker_is_behind_the_list_has_the_lines_of_now(team, lines, monkeypatch):
    monkeypatch.setattr(jobs, "_send", lambda *message: None)
    set_line_archived(actor=team.facilitator, line_id=lines[0], archived=True)
    add_line(actor=team.facilitator, failure_mode="Hum", effect="Noise", detection="Ear")
    assert listed(team) == [("2", "action"), ("5", "rating")]


def test_a_project_without_lines_is_not_complete(team):
    assert status(team).items() >= {"count": 0, "complete": False}.items()


@pytest.mark.parametrize(
    ("rule", "refs"),
    [
        ({"severity": None}, "1"),
        ({"priority": "", "severity": 5}, "123"),
        ({"priority": "", "severity": None, "score": 80, "score_method": "rpn"}, "13"),
    ],
)
def test_the_rule_is_the_projects_own(team, lines, rule, refs):
    assert team.api("facilitator").patch("attention/rule/", rule).status_code == 200
    assert sorted(row[0] for row in listed(team)) == list(refs)


def test_a_threshold_stays_with_its_method(team, lines):
    rule = team.api("facilitator").patch("attention/rule/", {"priority": "", "severity": None, "score": 7}).json()
    update_ranking_settings(actor=team.facilitator, method="rpn")
    assert (rule["score_method"], listed(team)) == ("2tuple-lowga", [("1", "action")])


@pytest.mark.parametrize("rule", [{"priority": "", "severity": None}, {"severity": 11}, {"score": "nan"}])
def test_a_rule_that_could_catch_nothing_is_refused(team, rule):
    assert team.api("facilitator").patch("attention/rule/", rule).status_code == 400


def test_a_rule_that_no_longer_fits_says_so(team, lines):
    team.api("facilitator").patch("attention/rule/", {"score": 5, "score_method": "fuzzy-rpn"})
    add_factor(actor=team.facilitator, key="C", name="Cost")
    assert status(team)["obstacles"] == ["Fuzzy RPN has rules for S, O and D only."]


def test_five_levels_start_with_a_rule_that_fits_them(team):
    found = attention(create_project(user=team.users["expert"], name="Valve", scale="5").project)
    assert (found.conditions, found.obstacles) == ({"severity": "Severity 5 or more"}, [])
