import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from apps.computation import jobs
from tests.api.site import fill
from tests.cast import make_team
from tests.routes.table import ROUTES

pytestmark = pytest.mark.analyses

AXE = Axe().axe_script


def problems_of(page):
    expect(
        page.locator("[data-chart]:not(:has(svg)), #rate:not(:has(> .stack:not([hidden]), > .empty:not([hidden])))")
    ).to_have_count(0)
    page.evaluate(AXE)
    # Preloading would copy the stylesheets into the page, which the security policy forbids.
    found = page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })")["violations"]
    problems = [f"{rule['id']} at {node['target']}" for rule in found for node in rule["nodes"][:3]]
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        problems.append("wider than the window")
    return problems


def test_every_page_passes_axe_and_logs_no_error_at_tablet_width(browse, monkeypatch):
    team = make_team()
    with monkeypatch.context() as no_worker:
        no_worker.setattr(jobs, "enqueue", lambda *task: None)
        ids = fill(team)
    jobs.catch_up(everything=True)
    client, page = team.browser("facilitator"), browse(team.users["facilitator"], "/", width=820)
    failed = []
    page.on("response", lambda response: response.status >= 400 and failed.append(response.url))

    problems = {}
    for route in ROUTES:
        if "GET" in route.allowed and not route.is_api:
            response = client.get(route.path(ids))
            if response.status_code == 200 and not response.streaming and response.content.startswith(b"<!doctype"):
                page.goto(route.path(ids))
                problems[route.name] = problems_of(page)
    page.context.clear_cookies()
    page.goto("/")
    problems["account_login"] = problems_of(page)
    assert len(problems) > 50
    assert ({name: found for name, found in problems.items() if found}, failed) == ({}, [])
