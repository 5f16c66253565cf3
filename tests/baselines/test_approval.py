"""A decision says what was accepted, and whether a program made it."""

import pytest

from apps.baselines.models import Decision
from apps.baselines.selectors import frozen_snapshot, in_force
from apps.baselines.services import freeze
from apps.computation.services import update_ranking_settings
from apps.exports.provenance import facts
from apps.history.models import Event


def on_the_page(team, baseline, **data):
    return team.browser("manager").post(f"/projects/{team.id}/baselines/{baseline.pk}/", data, follow=True).text


def test_the_page_approves_unrated_lines_only_once_the_manager_accepts_them(team, baseline):
    page = on_the_page(team, baseline, status="approved", comment="Looks right")
    assert "Accept the unrated line 4" in page and "Looks right" in page and "Mode 4" in page
    assert not Decision.objects.exists()

    page = on_the_page(team, baseline, status="approved", accept_unrated="on")
    assert "Expressly accepted: unrated line 4." in page
    decision = team.api("manager").get(f"baselines/{baseline.pk}/").json()["decision"]
    assert decision.items() >= {"unrated": ["4"], "unrated_accepted": True, "token": ""}.items()


def test_a_rejection_accepts_nothing(team, baseline):
    on_the_page(team, baseline, status="rejected", comment="Rate line 4")
    assert (Decision.objects.get().status, Decision.objects.get().unrated_accepted) == ("rejected", False)


def test_a_baseline_that_is_rated_in_full_asks_for_nothing_more(team, lines):
    team.rate("expert", {lines[3]: (2, 2, 2)})
    baseline = freeze(actor=team.facilitator, name="Review")
    assert "accept_unrated" not in team.browser("manager").get(f"/projects/{team.id}/baselines/{baseline.pk}/").text
    on_the_page(team, baseline, status="approved")
    assert (Decision.objects.get().unrated, Decision.objects.get().remarks) == ([], "")


@pytest.mark.parametrize(("sent", "words"), [({}, "Not expressly"), ({"accept_unrated": True}, "Expressly")])
def test_a_program_can_approve_and_the_decision_names_its_token(team, baseline, sent, words):
    answer = team.api("manager").post(f"baselines/{baseline.pk}/decision/", {"status": "approved", **sent}).json()
    assert answer["decision"].items() >= {"unrated": ["4"], "unrated_accepted": bool(sent), "token": "test"}.items()
    remarks = f"Made with the API token “test”. {words} accepted: unrated line 4."
    assert str(Event.objects.get(kind="baseline.approved").values("after")["remarks"]) == remarks
    assert remarks in team.browser("expert").get(f"/projects/{team.id}/baselines/{baseline.pk}/").text
    assert dict(facts(frozen_snapshot(in_force(team.manager))))["Approval"].endswith(remarks)


def test_a_program_can_ask_to_be_refused(team, baseline):
    body = {"status": "approved", "accept_unrated": False}
    answer = team.api("manager").post(f"baselines/{baseline.pk}/decision/", body)
    assert (answer.status_code, Decision.objects.exists()) == (400, False)


def test_the_page_names_a_severe_line_below_the_top(team, lines):
    update_ranking_settings(actor=team.facilitator, method="rpn", top_k=1)
    baseline = freeze(actor=team.facilitator, name="Review")
    page = team.browser("manager").get(f"/projects/{team.id}/baselines/{baseline.pk}/").text
    assert "1 severe line lies outside the top 1: line 1 (rank 2)." in page
