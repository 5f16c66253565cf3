"""The whole way, in Chromium: a high risk, an action, a re-rating, an approved baseline."""

from playwright.sync_api import expect

from apps.baselines.selectors import frozen_snapshot, in_force


def go(page, name):
    page.get_by_role("navigation", name="Project").get_by_role("link", name=name, exact=True).click()


def test_from_a_high_risk_to_an_approved_baseline(browse, team, lines):
    facilitator = browse(team.users["facilitator"], f"/projects/{team.id}/ranking/")
    expect(facilitator.locator("tr[data-ref]").first).to_contain_text("Leak")
    expect(facilitator.locator("tr[data-ref]").first).to_contain_text("High")

    facilitator.get_by_role("link", name="Lines need attention").click()
    facilitator.get_by_role("link", name="Add an action: Line 1").click()
    facilitator.get_by_label("What is to be done").fill("Fit a cartridge seal")
    facilitator.get_by_label("Owner", exact=True).select_option("expert")
    expect(facilitator.locator("#preview")).to_contain_text("Choose a target")
    facilitator.get_by_label("Target occurrence").select_option(label="2 · Remote")
    facilitator.get_by_label("Target detection").select_option(label="2 · Very high")
    expect(facilitator.locator("#preview")).to_contain_text("would rank 3 of 4, down from 1")
    facilitator.get_by_role("button", name="Add the action").click()

    expect(facilitator.get_by_role("button", name="No action for the ticked lines")).to_be_disabled()
    facilitator.get_by_label("Tick all on this page").check()
    facilitator.get_by_role("button", name="No action for the ticked lines").click()
    facilitator.get_by_label("Why is no action needed?").fill("Rare, and the dry-run switch stops the pump")
    facilitator.get_by_role("button", name="Record the reason").click()
    expect(facilitator.get_by_role("heading", name="The analysis is complete")).to_be_visible()

    expert = browse(team.users["expert"], "/")
    expert.get_by_role("link", name="Fit a cartridge seal").click()
    expert.get_by_label("Evidence").fill("Change order 41")
    expert.get_by_role("button", name="Finish the action").click()
    expect(expert.locator("main")).to_contain_text("Its line is back with the panel")
    expect(expert.locator("main")).to_contain_text("hidden while the round is blind")
    expert.get_by_role("link", name="Go to the Rate screen").click()
    expect(expert.locator("[data-reason]")).to_contain_text("Fit a cartridge seal")
    for factor, value in (("S", 8), ("O", 2), ("D", 2)):
        expert.locator(f"[data-factor={factor}] label:has(input[value='{value}.0'])").click()
    expect(expert.locator("#save-state")).to_have_attribute("data-state", "saved")

    go(facilitator, "Panel")
    facilitator.get_by_role("button", name="Close round 2").click()
    expect(facilitator.get_by_role("button", name="Close round 2")).to_have_count(0)
    go(facilitator, "Ranking")
    expect(facilitator.locator("tr[data-ref]").nth(2)).to_contain_text("Leak")
    expect(facilitator.locator("#follow-up .stat", has_text="re-rated line")).to_contain_text("336 →to 32")
    expect(facilitator.locator("#risk-over-time svg")).to_have_count(2)

    go(facilitator, "Baselines")
    facilitator.get_by_label("Name").fill("After the new seal")
    facilitator.get_by_role("button", name="Freeze a baseline").click()
    expect(facilitator.get_by_role("heading", name="Decision")).to_be_visible()

    manager = browse(team.users["manager"], "/")
    manager.get_by_role("link", name="Review Baseline 1").click()
    manager.get_by_label("Comment").fill("Agreed")
    manager.get_by_role("button", name="Approve").click()
    expect(manager.get_by_text("In force", exact=True)).to_be_visible()

    approved = team.api("manager").get("ranking/?baseline=approved").json()["results"]
    assert [(row["rank"], row["rpn"], row["action_priority"]) for row in approved if row["ref"] == "1"] == [
        (3, 32, "L")
    ]
    frozen = frozen_snapshot(in_force(team.manager)).actions
    assert [(action["status"], action["evidence"]) for action in frozen["actions"]] == [("done", "Change order 41")]
    assert [(found["before"]["O"], found["after"]["O"]) for found in frozen["revised"]] == [(7, 2)]
    assert [found["line_id"] for found in frozen["reasons"]] == [lines[1]]
