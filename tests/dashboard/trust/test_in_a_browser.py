import pytest
from playwright.sync_api import expect

from apps.ratings.services.agreement import agree_value
from tests.cast import make_team
from tests.computation.analysis.panels import split_panel

pytestmark = pytest.mark.analyses


def test_a_dispute_goes_through_a_second_round_to_an_agreed_value_and_the_ranking_follows(browse):
    team = make_team()
    first, second, _ = split_panel(team)
    home = f"/projects/{team.id}/"
    team.browser("manager").get(home + "ranking/")  # so that the browser does not wait for the first imports
    ranking = browse(team.users["manager"], home + "ranking/")
    leader = ranking.locator("#ranked tbody tr").first
    expect(leader).to_contain_text("Mode 1")
    expect(ranking.locator(".verdict")).to_contain_text("1 disputed rating could change the top 1")

    panel = browse(team.users["facilitator"], home + "panel/")
    dispute = panel.locator(".dispute").first
    for words in ("Mode 2", "Could change the top 1", "from 3 to 9", "<b>Seen</b> twice in May"):
        expect(dispute).to_contain_text(words)
    dispute.get_by_role("checkbox").check()
    panel.get_by_label("Note to the experts").fill("Look at May's returns")
    panel.get_by_role("button", name="Open a round on these lines").click()
    expect(panel.get_by_text("Round 2 is open, on 1 line.")).to_be_visible()
    assert team.project.rounds.last().subject_ids == [second]

    rate = browse(team.users["expert"], home + "rate/")
    occurrence = rate.locator('[data-factor="O"]')
    expect(occurrence.get_by_text("2× last round")).to_be_visible()
    occurrence.get_by_text("Moderate", exact=True).click()
    expect(dispute).to_contain_text("mean 5.67")
    expect(panel.locator("#agreement tbody tr")).to_have_count(2)
    rate.close()

    panel.get_by_role("button", name="Close round 2").click()
    dispute.get_by_text("Agree a value").click()
    dispute.get_by_label("Agreed value").select_option(label="8 · Repeated failures")
    dispute.get_by_label("Reason").fill("May's returns confirm it")
    # An update that arrives now leaves what was typed alone.
    agree_value(actor=team.facilitator, subject_id=first, factor="S", value=6, reason="All say so")
    expect(panel.locator("#disputes")).to_contain_text(f"Revision {team.project.revision},")
    expect(dispute.get_by_label("Reason")).to_have_value("May's returns confirm it")
    expect(leader).to_contain_text("Mode 1")
    dispute.get_by_role("button", name="Record").click()

    expect(panel.locator("#agreed")).to_contain_text("May's returns confirm it")
    expect(panel.locator(".dispute")).to_have_count(1)
    expect(leader).to_contain_text("Mode 2")
    expect(ranking.locator(".verdict")).not_to_contain_text("disputed")


def test_a_membership_function_is_redrawn_as_it_is_typed_and_its_gap_refused(browse):
    team = make_team()
    page = browse(team.users["facilitator"], f"/projects/{team.id}/settings/fuzzy/")
    expect(page.locator("[data-chart] svg")).to_have_count(3)
    remote = page.locator("[data-chart] .mark-line path").first
    drawn = remote.get_attribute("d")
    page.get_by_label("S remote ends").fill("2")
    expect(remote).not_to_have_attribute("d", drawn)
    page.get_by_label("S low starts").fill("3")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("No term of S covers 2 to 3.")
