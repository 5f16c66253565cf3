import re

import pytest
from django.urls import reverse

from apps.computation.engines.fuzzy_system import BUILT_IN
from apps.dashboard.trust.fuzzy_form import FuzzySystemForm
from apps.worksheets.models import Line
from tests.computation.analysis.panels import split_panel

pytestmark = pytest.mark.analyses


def post(team, route, data, *arguments, by="facilitator"):
    return team.browser(by).post(reverse(route, args=[team.id, *arguments]), data)


def test_links_are_added_changed_and_removed_on_their_page(team):
    team.add_lines(2)
    first, second = Line.objects.all()
    data = {"source": first.cause.node, "target": second.mode.node, "strength": "High"}
    assert post(team, "links", data, by="expert").status_code == 403
    assert post(team, "links", data).status_code == 302
    assert "linked already" in post(team, "links", data).text
    link = team.project.links.get()
    post(team, "link-change", {"version": 1, "strength": "Low"}, link.pk)
    post(team, "link-change", {"version": 1, "remove": ""}, link.pk)
    assert team.project.links.get().strength == "Low"
    assert "Cause 1" in team.browser("expert").get(reverse("links", args=[team.id])).text
    post(team, "link-change", {"version": 2, "remove": ""}, link.pk)
    assert not team.project.links.exists()


def test_an_end_beyond_the_first_hundred_is_found_by_search_and_kept_on_refusal(team):
    team.add_lines(120)
    options = team.browser("facilitator").get(reverse("link-ends", args=[team.id]), {"search": "cause 99"}).text
    (node,) = re.findall(r'value="(\d+)"', options)
    page = post(team, "links", {"source": node, "target": node, "strength": "High"}).text
    assert "cannot lead to itself" in page
    assert page.count(f'<option value="{node}" selected>Cause 99') == 2


def test_the_fuzzy_editor_names_a_gap_keeps_what_was_typed_and_warns_of_a_reversal(team):
    data = FuzzySystemForm(None, system=BUILT_IN.to_json(), version=1).initial | {"rule-444": "low"}
    refused = post(team, "fuzzy-system", data | {"S-0-3": "2", "S-1-0": "2.75", "O-0-0": "nan", "rule-000": ""}).text
    for problem in (
        "No term of S covers 2 to 2.75.",
        "O remote needs four",
        "no rule for S remote, O remote, D remote",
    ):
        assert problem in refused
    assert 'name="S-1-0" value="2.75"' in refused
    assert post(team, "fuzzy-system", data, by="manager").status_code == 403
    assert team.project.ranking_settings.fuzzy_system is None

    post(team, "fuzzy-system", data)
    page = team.browser("manager").get(reverse("fuzzy-system", args=[team.id])).text
    assert "S very high, O very high, D very high gives low risk" in page
    assert "changed by somebody else" in post(team, "fuzzy-system", data).text
    post(team, "fuzzy-system", {"version": 2, "reset": ""})
    assert team.project.ranking_settings.fuzzy_system is None


def test_a_round_on_the_disputes_takes_the_latest_ratings_without_waiting_for_a_worker(team, monkeypatch):
    monkeypatch.setattr("apps.computation.jobs.enqueue", lambda *task: None)
    _, second, third = split_panel(team)
    api = team.api("facilitator")
    assert team.api("expert").post("disputes/round/", {}).status_code == 403
    assert api.post("disputes/round/", {"at_the_top": True}).json()["lines"] == [second]
    assert api.post("disputes/round/", {"blind": False}).json()["lines"] == [third]
    assert list(api.post("disputes/round/", {}).json()) == ["subjects"]


def test_the_panel_opens_no_round_on_nothing_or_on_anothers_lines(team):
    _, second, third = split_panel(team)
    assert post(team, "disputes-round", {"scope": "all"}, by="manager").status_code == 403
    for ticked in ([], [10**9], ["one"]):
        assert post(team, "disputes-round", {"scope": "ticked", "subjects": ticked}).status_code == 302
    assert team.project.rounds.count() == 1
    post(team, "disputes-round", {"scope": "all", "reason": "Once more"})
    opened = team.project.rounds.last()
    assert (opened.subject_ids, opened.blind, opened.reason) == ([second, third], False, "Once more")
