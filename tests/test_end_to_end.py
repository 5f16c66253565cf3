"""The main job, with nothing stood in for: browsers, a worker process, Redis, PostgreSQL and a client over HTTP."""

import csv
import io
import json
from urllib.request import Request, urlopen

import pytest
from playwright.sync_api import expect

from apps.accounts.services import make_token
from apps.exports import files
from tests import papers
from tests.api.site import PASSWORD
from tests.cast import make_team
from tests.chromium import PATIENCE_MS
from tests.exports.fetching import all_text, book_of, pdf_text
from tests.processes import site_environment, wait_until
from tests.routes.table import ROUTES
from tests.team_server import empty_servers

RANKS = [9, 12, 11, 5, 4, 7, 3, 1, 8, 10, 5, 1, 13]
DIAGRAM = {"units": {"A": {"failure": 0.1}, "Valve": {"failure": 0.2}}, "structure": {"series": ["A", "Valve"]}}


def rate_as_in_the_paper(page, seat):
    expect(page.locator("#sheet")).to_be_visible()
    page.keyboard.type("".join(row[f"{factor} (P{seat})"][-1] for row in papers.rows("cstn") for factor in "SOD"))
    expect(page.get_by_role("heading", name="You have rated every line")).to_be_visible()
    expect(page.locator("#save-state")).to_have_text("All saved")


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
        rate_as_in_the_paper(page, seat)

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


@pytest.fixture
def team_server(launch, tmp_path):
    """The processes of docker-compose.yml, on an empty data folder and an empty database. Gives the web server."""
    with empty_servers() as variables:
        environment = site_environment(tmp_path / "data", **variables)
        web = launch("serve", "--port", 0, "--processes", 2, environment=environment)
        web.wait_for("first administrator")
        processes = [web]
        for command in (["worker", "--no-schedule"], ["scheduler"]):
            processes.append(launch(*command, environment=environment))
            processes[-1].wait_for("is running")
        yield web
        assert [(process.stop(), "Traceback" in process.output) for process in processes] == [(0, False)] * 3


@pytest.fixture
def sign_up(chromium, team_server):
    """`sign_up(link, username)` makes an account at that link, in a browser of its own, and gives the page."""
    contexts = []

    def open_link(link, username):
        contexts.append(chromium.new_context(base_url=team_server.url))
        contexts[-1].set_default_timeout(4 * PATIENCE_MS)
        page = contexts[-1].new_page()
        page.goto(link)
        page.get_by_label("Username").fill(username)
        for field in page.locator("input[type=password]").all():
            field.fill(PASSWORD)
        with page.expect_navigation():
            field.press("Enter")
        return page

    yield open_link
    for context in contexts:
        context.close()


def call(page, path, method="GET", **request):
    """The API's answer to the person who is signed in on that page."""
    [token] = [cookie["value"] for cookie in page.context.cookies() if cookie["name"] == "csrftoken"]
    answer = page.request.fetch(f"/api/v1/{path}", method=method, headers={"X-CSRFToken": token}, **request)
    assert answer.ok, f"{method} {path}: {answer.text()}"
    return answer.body() and answer.json()


def upload(text):
    return {"file": {"name": "sheet.csv", "mimeType": "text/csv", "buffer": text.encode()}}


def sheet_without_the_fourth_expert():
    rows, text = papers.rows("cstn"), io.StringIO()
    writer = csv.DictWriter(text, [name for name in rows[0] if "(P4)" not in name], extrasaction="ignore")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def add_the_rest(page, project):
    """One of each thing that a project can have. Gives their ids, by their names in the routes."""

    def make(path, **body):
        return call(page, project + path, "POST", data=body)["id"]

    def first(path):
        return call(page, project + path)["results"][0]["id"]

    subsystems = upload("Subsystem,Intricacy,Environment,Cost\nPump,8,7,2\nValve,4,2,5\n")
    call(page, f"{project}subsystems/imports/", "POST", multipart=subsystems)
    call(page, f"{project}allocation/", "PATCH", data={"reliability": 0.9, "hours": 1000})
    ids = {f"{kind}_id": first(f"{kind}s/") for kind in ("line", "factor", "member", "round", "subsystem")}
    ids |= {f"{part}_id": first(f"structure/{part}s/") for part in ("element", "function", "mode", "cause")}
    ids["effect_id"], ids["column_id"] = make("structure/effects/", name="Dark"), make("columns/", name="Drawing")
    ids["import_id"] = first("imports/")
    ids["seat_id"] = make("seats/", name="Facilitator", user=call(page, "me/")["id"])
    call(page, f"{project}attention/reasons/", "POST", data={"lines": [ids["line_id"]], "reason": "Caught at test"})
    ids["action_id"] = make("actions/", line=call(page, f"{project}lines/")["results"][1]["id"], description="Clean")
    ids["diagram_id"] = make("diagrams/", name="Cooling", document=DIAGRAM)
    source, target = (
        {"kind": "cause", "id": row["id"]} for row in call(page, f"{project}links/causes/")["results"][:2]
    )
    ids["link_id"] = make("links/", source=source, target=target, strength="High")
    # This site refuses every webhook target, so the delivery fails before any name is looked up.
    ids["webhook_id"] = make("webhooks/", url="https://mes.test/", events=["baseline.approved"])
    ids["delivery_id"] = make(f"webhooks/{ids['webhook_id']}/test/")
    ids["baseline_id"] = ids["approved_baseline"] = make("baselines/", name="Design freeze")
    return ids


def fetch_every_export(page, ids):
    """Asks every route of the project, so that a new export cannot be missed. Gives the text of each file sent."""
    routes = [route for route in ROUTES if "project_id" in route.arguments and "F" in route.allowed.get("GET", "")]
    paths = {route.path(ids | {"name": name}) for route in routes for name in files.NAMES}
    paths |= {f"{path}?baseline={ids['baseline_id']}" for path in paths if path.endswith(files.NAMES)}
    readers = {"pdf": pdf_text, "sheet": lambda body: all_text(book_of(body))}
    exports, failures = {}, {}
    for path in sorted(paths | {f"/api/v1/projects/{ids['project_id']}/ranking/?format=csv"}):
        answer = page.request.get(path)
        kind = answer.headers.get("content-type", "text/html").partition(";")[0]
        if not answer.ok:
            failures[path] = answer.status
        elif "content-disposition" in answer.headers or kind not in ("text/html", "application/json"):
            read = next((read for ending, read in readers.items() if kind.endswith(ending)), bytes.decode)
            exports[path] = read(answer.body())
    assert not failures
    return exports


@pytest.mark.worker
def test_a_teams_server_does_the_main_job_from_nothing_and_gives_every_export(team_server, sign_up):
    facilitator = sign_up(team_server.wait_for(r"It works once:\s+(\S+)")[1], "facilitator")
    project_id = call(facilitator, "projects/", "POST", data={"name": "Display assembly"})["id"]
    project = f"projects/{project_id}/"

    def ranks():
        def current():
            return not (answer := call(facilitator, f"{project}ranking/"))["stale"] and answer

        rows = wait_until(current, "the worker's ranking")["results"]
        return [row["rank"] for row in sorted(rows, key=lambda row: int(row["ref"]))]

    call(facilitator, f"{project}imports/", "POST", multipart=upload(sheet_without_the_fourth_expert()))
    of_three = ranks()
    assert len(of_three) == 13
    assert of_three != RANKS

    invitation = call(facilitator, f"{project}invitations/", "POST", data={"role": "expert"})
    rate_as_in_the_paper(sign_up(invitation["url"], "expert"), 4)
    assert ranks() == RANKS
    facilitator.goto(f"/{project}ranking/")
    expect(facilitator.locator('#ranked [data-ref="8"] .rank')).to_have_text("1")
    expect(facilitator.locator("[data-chart] svg.marks").first).to_be_visible()

    exports = fetch_every_export(facilitator, add_the_rest(facilitator, project) | {"project_id": project_id})
    assert "the highest risk is line 8" in exports[f"/api/v1/{project}exports/{files.REPORT}"]
    for name in (*files.NAMES, files.RATING_SHEET):
        assert any(f"/exports/{name}" in path for path in exports)
    # Each file has the project's own data: of its lines, unless its route is about something else.
    others = {"/allocation/": "Valve", "/diagrams/": "Valve", "/history/": "Design freeze"}
    expected = {path: next((others[part] for part in others if part in path), "Short circuit") for path in exports}
    assert [path for path, text in exports.items() if expected[path] not in text] == []
