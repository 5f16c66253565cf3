"""Nobody replaces or withdraws an agreed value that they have not seen."""

import pytest

from apps.projects.services.members import change_role
from apps.ratings.models import AgreedValue
from apps.ratings.services.rounds import open_round
from tests.forms.pages import form_at, forms_in


@pytest.fixture
def line(team):
    (line,) = team.add_lines(1)
    team.rate("expert", {line: (9, 4, 4)})
    team.close_rounds()
    change_role(actor=team.facilitator, member_id=team.manager.pk, role="facilitator")
    return line


def agree(team, line, value, by="facilitator", **guard):
    return team.api(by).post("agreed-values/", {"line": line, "factor": "S", "value": value, "reason": "Met", **guard})


def standing():
    return AgreedValue.objects.get(counts=True).value


def test_the_second_facilitator_is_shown_the_first_value_each_time_it_changes_and_chooses(team, line):
    client = team.browser("manager")
    form = form_at(client, f"/projects/{team.id}/panel/agree/")
    data = form.values() | {"names": "1", "value": "5", "reason": "Guarded"}
    for value in (9, 8):
        agree(team, line, value)
        answer = form.send(client, data)
        assert f"Line 1: Severity is already agreed at {value}." in answer.text
        assert ("facilitator recorded it" in answer.text, standing()) == (True, value)
        data = forms_in(answer, form.page)[-1].values()
    assert "Severity is agreed at 5." in form.send(client, data, follow=True).text
    assert AgreedValue.objects.get(counts=True).reason == "Guarded"


def test_the_api_checks_only_where_it_is_asked_to(team, line):
    first = agree(team, line, 9, replaces=0).json()["id"]
    refused = agree(team, line, 5, "manager", replaces=0)
    assert (refused.status_code, standing()) == (412, 9)
    assert refused.json()["detail"] == "Severity is already agreed at 9, recorded by facilitator."
    assert (agree(team, line, 5, replaces=first).status_code, standing()) == (201, 5)
    assert (agree(team, line, 6).status_code, standing()) == (201, 6)


def test_withdrawing_a_value_that_was_replaced_withdraws_nothing_and_says_so(team, line):
    agree(team, line, 9)
    client = team.browser("manager")
    form = form_at(client, f"/projects/{team.id}/panel/", "agreed-withdraw")
    agree(team, line, 5)
    assert "Nothing was withdrawn" in form.send(client, form.values(), follow=True).text
    assert standing() == 5


def test_a_challenged_value_is_marked_until_the_same_is_agreed_again(team, line):
    def marks():
        listed = team.api("facilitator").get("agreed-values/").json()["results"]
        return listed[0]["challenged"], "Rated 9 since" in client.get(f"/projects/{team.id}/panel/").text

    client = team.browser("facilitator")
    agree(team, line, 5)
    assert marks() == (False, False)
    open_round(actor=team.facilitator)
    team.rate("expert", {line: (9,)})
    team.close_rounds()
    assert marks() == (True, True)
    form = form_at(client, f"/projects/{team.id}/panel/agree/?names=1&factor=S&from=attention")
    answer = form.send(client, form.values() | {"value": "5", "reason": "Met"})
    assert answer["Location"] == f"/projects/{team.id}/attention/"
    assert marks() == (False, False)


def test_a_value_does_not_cover_a_round_that_closed_after_the_page_was_drawn(team, line):
    client = team.browser("manager")
    form = form_at(client, f"/projects/{team.id}/panel/agree/")
    a_minute_earlier = int(form.values()["seen"][0]) - 60
    answer = form.send(client, form.values() | {"subject": line, "value": 5, "reason": "Met", "seen": a_minute_earlier})
    assert ("Round 1 was closed after" in answer.text, AgreedValue.objects.exists()) == (True, False)
    form.send(client, forms_in(answer, form.page)[-1].values())
    assert standing() == 5
