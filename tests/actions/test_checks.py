"""Each check finds what is planted for it, and nothing in a sound FMEA."""

import html
import re

import pytest
from django.utils import translation

from apps.actions.checks.findings import findings_for
from apps.actions.checks.registry import CHECKS
from apps.actions.services.actions import add_action
from apps.computation import jobs
from apps.ratings.services.rounds import open_round
from apps.worksheets.models import Cause, Element, FailureMode, Function
from apps.worksheets.services import add_line, set_line_archived, update_line
from apps.worksheets.structure.services import add_part
from tests.actions.pump import bring, complete, needs, read

SOUND = ("1,Pump,Leaks,Coolant lost,Worn seal,None,6,2,3", "2,Pump,Rattles,Noise,Loose bolt,None,3,6,2")


def findings(team, name="manager", query=""):
    return team.api(name).get(f"checks/{query}").json()["results"]


def messages(team):
    return [(found["code"], found["message"]) for found in findings(team)]


def remedies(team, page="attention/checks/"):
    """The addresses of the page's buttons, by what they say to a screen reader."""
    text = team.browser("facilitator").get(f"/projects/{team.id}/{page}").text
    found = re.findall(r'href="([^"]+)"\s+aria-label="([^"]+)"', text)
    return {html.unescape(label): html.unescape(url) for url, label in found}


def test_a_sound_fmea_and_an_empty_one_have_no_findings(team):
    assert findings(team) == []
    bring(team, *SOUND)
    assert (findings(team), complete(team)) == ([], True)
    assert "The checks find nothing" in team.browser("manager").get(f"/projects/{team.id}/attention/checks/").text


@pytest.mark.parametrize(
    ("row", "code", "message", "blocking"),
    [
        (
            "3,Pump,Bursts,Fire,Age,None,9,1,1",
            "action",
            "Line 3: No action or reason. Over the rule: Severity 9 or more.",
            True,
        ),
        ("3,Pump,Bursts,Fire,Age,None,4,,", "rating", "Line 3: Not fully rated. It has no value for O, D.", True),
        ("3,Pump,Bursts,,Age,None,4,1,1", "effect", "Line 3: No effect.", True),
        ("3,Pump,Bursts,Fire,Age,,4,1,1", "control", "Line 3: No control.", True),
        (
            "3,Pump,Leaks,Stain,Age,None,2,1,1",
            "two_severities",
            "Line 3: Two severities. Line 1 has the same failure mode, with a severity of 6, not 2.",
            False,
        ),
        (
            "3,Fan,Bursts,Coolant lost,Age,None,5,1,1",
            "two_severities",
            "Line 3: Two severities. Line 1 has the same effect, with a severity of 6, not 5.",
            False,
        ),
        (
            "3,Pump,Leaks,Coolant lost,Worn seal,Audit,6,1,1",
            "repeated_line",
            "Line 3: Repeated line. Line 1 has the same failure mode, effect and cause.",
            False,
        ),
        ("3,Pump,Bursts,Fire,,None,4,1,1", "mode_without_cause", "Failure mode “Bursts”: Mode with no cause.", False),
    ],
)
def test_a_planted_line_is_found_by_its_check_alone(team, row, code, message, blocking):
    line = bring(team, *SOUND, row)["3"]
    (found,) = findings(team)
    assert (found["code"], found["line"], found["message"], found["blocking"]) == (code, line, message, blocking)
    assert (found["remedy"], complete(team)) == (CHECKS[code].remedy, not blocking)
    browser, urls = team.browser("facilitator"), remedies(team).values()
    assert {browser.get(url).status_code for url in urls} == {200}
    set_line_archived(actor=team.facilitator, line_id=line, archived=True)
    assert findings(team) == []


def test_a_lower_severity_holds_the_analysis_back_only_where_it_hides_a_risk(team):
    ids = bring(team, "1,Pump,Leaks,Fire,Worn seal,None,9,1,1", "2,Pump,Leaks,fire.,Age,None,4,1,1")
    add_action(actor=team.facilitator, line_id=ids["1"], description="Shield it")
    assert [(found["code"], found["line"]) for found in findings(team)] == [
        ("severity", ids["2"]),
        ("two_severities", ids["2"]),
    ]
    add_action(actor=team.facilitator, line_id=ids["2"], description="Replace it")
    assert ([code for code, _ in messages(team)], complete(team)) == (["two_severities"], True)


def test_a_disputed_severity_and_an_awaited_expert_are_found(team):
    line = bring(team, "1,Pump,Leaks,Fire,Worn seal,None,,,")["1"]
    team.rate("expert", {line: (10, 2, 2)})
    team.rate("second-expert", {line: (5, 2, 2)})
    team.close_rounds()
    assert [code for code, _ in messages(team)] == ["agreement"]
    open_round(actor=team.facilitator, fresh=True)
    team.rate("expert", {line: (6, 2, 2)})
    assert [code for code, _ in messages(team)] == ["panel"]


def test_bare_functions_and_modes_are_found_without_a_line(design):
    def add(model, name, **values):
        return add_part(actor=design.facilitator, model=model, name=name, **values).pk

    car = add(Element, "Car")
    pump = add(Element, "Pump", parent=car)
    cool = add(Function, "Stay cool", element=car)
    move = add(Function, "Move coolant", element=pump, serves=cool)
    seal = add(Function, "Seal", element=add(Element, "Ring", parent=pump), serves=move)
    add(Cause, "Ring cracks", function=seal)
    (found,) = findings(design)
    assert (found["code"], found["line"]) == ("function_without_mode", None)
    assert found["part"] == {"type": "function", "id": move}
    assert remedies(design)["Add a failure mode: Function “Move coolant”"].endswith(f"/modes/new/?parent={move}")
    mode = add(FailureMode, "Leaks", function=move)
    assert [(found["code"], found["part"]["id"], found["blocking"]) for found in findings(design)] == [
        ("mode_without_effect", mode, False),
        ("mode_without_cause", mode, False),
    ]
    browser = design.browser("facilitator")
    for url, name in zip(remedies(design).values(), ("Fire", "Ring cracks"), strict=True):
        assert browser.post(url, {"name": name}).status_code == 302
    assert [code for code, _ in messages(design)] == ["unrated_effect", "rating", "control"]


def test_a_mode_with_no_effect_or_an_unrated_one_is_named_once_for_all_its_lines(design):
    texts = {"failure_mode": "Leaks", "detection": "Test"}
    first, second = (add_line(actor=design.facilitator, cause=cause, **texts).pk for cause in ("Wear", "Age"))
    design.rate("expert", {first: (None, 2, 2), second: (None, 3, 3)})
    assert messages(design) == [
        ("mode_without_effect", "Failure mode “Leaks”: Mode with no effect. It has no severity until it has an effect.")
    ]
    assert (needs(design), complete(design)) == ({"1": ["effect"], "2": ["effect"]}, False)

    update_line(actor=design.facilitator, line_id=first, effect="Stain\nFire")
    effects = dict(design.project.effects.values_list("name", "id"))
    design.rate("expert", {-effects["Stain"]: (3,)})
    (found,) = findings(design)
    assert (found["code"], found["line"], found["part"]["id"]) == ("unrated_effect", first, effects["Fire"])
    assert (needs(design), complete(design)) == ({"1": ["rating"], "2": ["rating"]}, False)
    assert remedies(design, "attention/")["Rate it: Line 2"].endswith(f"/rate/?effect={effects['Fire']}")
    design.close_rounds()
    assert f"/agree/?effect={effects['Fire']}&" in remedies(design)["Agree a value: Effect “Fire”"]
    open_round(actor=design.facilitator)
    design.rate("expert", {-effects["Fire"]: (6,)})
    assert (findings(design), complete(design)) == ([], True)


def test_an_expert_in_a_blind_round_sees_only_what_reveals_no_rating(team):
    bring(team, "1,Pump,Leaks,Fire,Wear,,9,1,1", "2,Pump,Leaks,Fire,Age,None,4,1,")
    team.close_rounds()
    assert len(findings(team, "expert")) == 5
    open_round(actor=team.facilitator)
    answer = team.api("expert").get("checks/").json()
    assert ([found["code"] for found in answer["results"]], answer["revision"]) == (["control"], None)
    assert findings(team, "expert", "?code=action") == []
    page = team.browser("expert").get(f"/projects/{team.id}/attention/checks/?code=action").text
    assert "No control" in page
    assert not re.search("severit|No action|fully rated", page, re.IGNORECASE)


def test_pages_run_across_checks_and_a_stale_result_is_declared(team, monkeypatch):
    team.add_lines(3)
    everything = findings(team)
    assert [found["code"] for found in everything] == ["rating"] * 3 + ["effect"] * 3 + ["control"] * 3
    assert findings(team, query="?offset=2&limit=5") == everything[2:7]
    assert findings(team, query="?code=effect") == everything[3:6]
    assert "code" in team.api("manager").get("checks/?code=nothing").json()
    assert not read(team, "checks/")["stale"]
    monkeypatch.setattr(jobs, "_send", lambda project_id, kind: True)
    add_line(actor=team.facilitator, failure_mode="New")
    answer = read(team, "checks/")
    assert (answer["stale"], answer["count"]) == (True, 13)


def test_a_finding_is_worded_in_the_language_of_its_reader(team, monkeypatch):
    bring(team, "1,Pump,Leaks,Fire,Wear,None,4,,")
    (finding,) = findings_for(team.manager)[:]
    german = {"Line %(name)s": "Zeile %(name)s", "It has no value for %(factors)s.": "Es fehlt %(factors)s."}
    monkeypatch.setattr(translation._trans, "gettext", lambda text: german.get(text, text))
    assert finding.message == "Zeile 1: Not fully rated. Es fehlt O, D."
