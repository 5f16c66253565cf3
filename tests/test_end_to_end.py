"""The main job, with nothing stood in for: browsers, a worker process, Redis, PostgreSQL and a client over HTTP."""

import json
from urllib.request import Request, urlopen

import pytest
from playwright.sync_api import expect

from apps.accounts.services import make_token
from tests import papers
from tests.cast import make_team

RANKS = [9, 12, 11, 5, 4, 7, 3, 1, 8, 10, 5, 1, 13]


@pytest.mark.worker
def test_a_panel_rates_a_worker_ranks_a_manager_sees_it_and_an_mes_pulls_it(browse, worker, live_server):
    team = make_team()
    team.add_case_lines("cstn")
    team.join("third-expert")
    team.join("fourth-expert")
    dashboard = browse(team.users["manager"], f"/projects/{team.id}/ranking/")
    expect(dashboard.get_by_text("No line is rated on every factor yet")).to_be_visible()
    loads = []
    dashboard.on("load", loads.append)

    for seat, name in enumerate(["expert", "second-expert", "third-expert", "fourth-expert"], 1):
        page = browse(team.users[name], f"/projects/{team.id}/")
        expect(page.locator("#sheet")).to_be_visible()
        page.keyboard.type("".join(row[f"{factor} (P{seat})"][-1] for row in papers.rows("cstn") for factor in "SOD"))
        expect(page.get_by_role("heading", name="You have rated every line")).to_be_visible()
        expect(page.locator("#save-state")).to_have_text("All saved")

    expect(dashboard.locator("#freshness")).to_contain_text(f"Revision {team.project.revision},")
    shown = [dashboard.locator(f'#ranked [data-ref="{ref}"] .rank').inner_text() for ref in range(1, 14)]
    assert list(map(int, shown)) == RANKS
    expect(dashboard.locator("#alpha")).to_have_value("0.7")
    assert not loads

    _, secret = make_token(user=team.users["manager"], name="MES", read_only=True)
    url = f"{live_server.url}/api/v1/projects/{team.id}/ranking/"
    with urlopen(Request(url, headers={"Authorization": f"Bearer {secret}"})) as response:
        answer = json.load(response)
    assert not answer["stale"]
    assert {row["ref"]: row["rank"] for row in answer["results"]} == {str(ref): r for ref, r in enumerate(RANKS, 1)}
