from math import log

from playwright.sync_api import expect


def test_an_engineer_builds_a_diagram_and_tries_doubling(browse, team):
    page = browse(team.users["facilitator"], f"/projects/{team.id}/diagrams/")
    page.get_by_label("Name").fill("Cooling")
    page.get_by_role("button", name="Create diagram").click()
    name, selected = page.get_by_label("Name", exact=True), page.locator("aside h2")

    def add(unit, failure, joint=None):
        if joint:
            page.get_by_label(joint).check()
        name.fill(unit)
        page.get_by_label("Failure", exact=True).fill(failure)
        page.keyboard.press("Enter")
        expect(selected).to_have_text(unit)
        expect(name).to_be_focused()

    add("Valve", "0.005 0.01 0.02")
    add("Pump A", "0.1", "In series with Valve")
    add("Pump B", "0.1", "In parallel with Pump A")
    page.get_by_role("link", name="Add a table").click()
    page.get_by_label("Paste from a spreadsheet").fill("Pump C\t0.1")
    page.get_by_role("button", name="Add units").click()
    expect(page.locator("#system-reliability")).to_have_text(f"{0.99 * 0.999:.6f}")

    page.locator("#drawing").get_by_text("Parallel").last.click()
    expect(selected).to_have_text("Parallel (Pump A to Pump C)")
    page.get_by_role("link", name="Edit").click()
    page.get_by_label("At least k parts do").check()
    page.get_by_label("k", exact=True).fill("2")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#system-reliability")).to_have_text(f"{0.99 * 0.972:.6f}")
    expect(page.locator("#drawing .shade-4 .name")).to_have_text(["Pump A", "Pump B", "Pump C"])

    page.get_by_role("link", name="Influence and redundancy").click()
    page.get_by_label("Double Valve").check()
    expect(page.locator("#what-if strong")).to_have_text(f"{0.9999 * 0.972:.6f}")
    expect(page.locator(".chart svg").get_by_text("Doubled")).to_have_count(2)


def test_two_experts_rate_and_the_open_allocation_follows(browse, team):
    base = f"/projects/{team.id}/allocation/"
    page = browse(team.users["facilitator"], base + "subsystems/")
    page.get_by_label("Reliability goal").fill("0.9")
    page.get_by_label("Mission time").fill(str(-log(0.9) * 1000))
    page.get_by_role("button", name="Save the goal").click()
    expect(page.get_by_text("The goal is saved.")).to_be_visible()
    page.get_by_label("Paste from a spreadsheet").fill("Subsystem\nPump\nValve")
    page.get_by_role("button", name="Read the table").click()
    expect(page.get_by_text("Added 2 subsystems.")).to_be_visible()
    page.get_by_role("link", name="Results").click()
    expect(page.locator("#chosen")).to_contain_text("ME-OWA lacks a rating")
    pump = page.locator("#chosen tbody tr").first

    def rate(name, *ratings):
        screen = browse(team.users[name], base)
        screen.get_by_role("link", name="Rate the subsystems").click()
        for subsystem, digits in zip(("Pump", "Valve"), ratings, strict=True):
            expect(screen.locator("[data-title]")).to_have_text(subsystem)
            screen.keyboard.type(digits)
        return screen

    def is_poll(request):
        return "x-seen" in request.headers

    rate("expert", "2222", "6666")
    expect(pump).to_contain_text("250.0")
    screen = rate("second-expert", "2226", "6666")
    # Moving α cancels a poll that is under way, whose late answer would bring back the figures of the old α.
    with page.expect_request(is_poll):
        page.route("**/*", lambda route: None if is_poll(route.request) else route.continue_())
    with page.expect_event("requestfailed", is_poll):
        page.get_by_label("α for ME-OWA").first.fill("1")
    page.unroute("**/*")
    # The pump's pooled ratings are now 2, 2, 2 and 4, and at α = 1 the highest decides.
    expect(pump).to_contain_text("400.0")
    expect(page.locator("#sweep svg").get_by_text("Valve")).to_be_visible()

    screen.goto(base)
    expect(screen.get_by_text("A blind round is open")).to_be_visible()
    team.close_rounds()
    expect(screen.locator("#compared tbody tr").first).to_contain_text(f"{1000 * 10 / 34:.1f}")
