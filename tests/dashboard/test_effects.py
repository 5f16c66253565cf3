"""The pages of a project whose severity is rated on effects."""

import re

import pytest

from tests.ratings.pump import Pump


@pytest.fixture
def pump(design):
    return Pump(design)


def words(response):
    return " ".join(re.sub(r"<[^>]+>", " ", response.text).split())


def submit(pump, path, values):
    return pump.team.browser("facilitator").post(f"/projects/{pump.team.id}/{path}", values, follow=True)


def test_a_line_shows_each_effect_and_the_one_that_decides(pump):
    pump.api.patch(f"structure/effects/{pump.burns}/", {"felt_at": "end_user"})
    pump.rate("expert", {pump.lost: 8, pump.burns: 4})
    pump.rate("second-expert", {pump.burns: 9})
    pump.rate_lines("expert")
    pump.team.close_rounds()
    text = words(pump.page(f"lines/{pump.lines[0]}/", "manager"))
    assert "S is that of its worst effect, “Coolant lost”." in text
    assert "Coolant lost 8 Main lost Gives the line its S An expert Main lost 8 Motor burns" in text
    assert "Felt at: End user 6.5 Main weakened Severe? Not agreed yet. An expert Strong nuisance 4 An expert" in text
    assert "Worst effect: Coolant lost" in words(pump.page("ranking/"))


def test_a_line_says_why_it_has_no_severity(pump):
    bare = pump.post("lines/", {"failure_mode": "Rattles"})["id"]
    pump.rate("expert", {pump.burns: 10})
    pump.rate_lines("expert")
    text = words(pump.page(f"lines/{pump.lines[0]}/"))
    assert "because the effect “Coolant lost” is unrated. It is flagged already, because “Motor burns” is" in text
    assert "Gives the line its S" not in text
    assert "because its failure mode has no effect yet. Nobody has rated O, D." in words(pump.page(f"lines/{bare}/"))
    ranking = words(pump.page("ranking/"))
    assert (ranking.count("No S: an effect is unrated"), ranking.count("No S: its failure mode has no")) == (2, 1)
    assert words(pump.page("methods/working/")).count("Unrated: it lacks S") == 3
    (not_listed,) = pump.team.browser("manager").get("/").context["not_listed"]
    assert not_listed["severe"] == 2


def test_a_link_to_agree_a_lines_severity_leads_to_the_effect(pump):
    pump.rate("expert", {pump.lost: 2, pump.burns: 4})
    pump.team.close_rounds()
    for name in ("3", "Motor+burns"):
        assert "Severity of “Motor burns”" in words(pump.page(f"panel/agree/?names={name}&factor=S&from=checks"))
    assert f'href="?effect={pump.burns}"' in pump.page("panel/agree/?names=1&factor=S").text
    assert [pump.page(f"panel/agree/?effect={bad}").status_code for bad in (-pump.burns, 999, "x")] == [404] * 3

    path, values = f"panel/agree/?effect={pump.burns}", {"factor": "S", "reason": "No fuse", "replaces": 0}
    assert "Effect “Motor burns” Severity 7" in words(submit(pump, path, values | {"value": 7}))
    assert "Severity is already agreed at 7. Yours is not saved" in words(submit(pump, path, values | {"value": 8}))
    assert pump.severities() == [7, 7, 7]


def test_a_challenged_value_links_to_its_own_cell(pump):
    pump.team.close_rounds()
    for cell in ({"effect": pump.burns, "factor": "S"}, {"line": pump.lines[1], "factor": "O"}):
        pump.post("agreed-values/", cell | {"value": 7, "reason": "From the field"})
    pump.post("rounds/", {})
    pump.rate("expert", {pump.burns: 2})
    pump.rate_lines("expert")
    links = re.findall(r'agree/\?([^"]+)">Agree again', pump.page("panel/").text)
    assert links == ["names=2&amp;factor=O", f"effect={pump.burns}"]


def test_rounds_count_effects_and_lines_apart(pump):
    pump.rate("expert", {pump.lost: 2})
    assert "1 of 2 effects and 3 of 3 lines left" in words(pump.team.browser("expert").get("/"))
    for values, covers in (
        ({"which": "effects"}, "2 effects"),
        ({"which": "lines"}, "3 lines"),
        ({"which": "unrated"}, "1 effect and 3 lines"),
        ({"which": "named", "names": "3", "with_effects": "on"}, "1 effect and 1 line"),
        ({"which": "named", "names": "1, 2", "effects": [pump.lost]}, "1 effect and 2 lines"),
    ):
        pump.team.close_rounds()
        assert f"Open {covers} · since" in words(submit(pump, "panel/rounds/new/", values))
    assert (pump.queue()["effects"], pump.queue()["subjects"]) == ([pump.lost], pump.lines[:2])


@pytest.mark.analyses
def test_a_disputed_effect_is_ticked_by_its_own_id(pump):
    for name, value in (("expert", 3), ("second-expert", 9)):
        pump.rate(name, {pump.lost: 2, pump.burns: value})
        pump.team.rate(name, {pump.lines[0]: (None, value, 4)})
    pump.team.close_rounds()
    panel = pump.page("panel/")
    assert f'name="effects" value="{pump.burns}"' in panel.text
    assert not re.search(r'value="-\d', panel.text)
    assert "All that are disputed: 1 effect and 1 line" in words(panel)
    action = re.search(r'action="/projects/\d+/([^"]+)" id="another-round"', panel.text)[1]
    assert "Round 2 is open, on 1 effect." in words(submit(pump, action, {"scope": "ticked", "effects": [pump.burns]}))
    assert (pump.queue()["effects"], pump.queue()["subjects"]) == ([pump.burns], [])
