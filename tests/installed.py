"""Tries a copy that scripts/install-apart made. It runs only when named: INSTALLED=FOLDER scripts/test THIS_FILE"""

import io
import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests import papers
from tests.chromium import PATIENCE_MS
from tests.processes import Process, site_environment, wait_until


@pytest.fixture
def installed(tmp_path):
    """The program, and what keeps it from finding the checkout."""
    environment = site_environment(tmp_path / "data")
    environment.pop("PYTHONPATH", None)
    return Path(os.environ["INSTALLED"]).resolve() / "bin" / "riskpanel", {"env": environment, "cwd": tmp_path}


@pytest.fixture
def demo(installed, tmp_path):
    program, options = installed
    server = Process([program, "serve", "--demo", "--port", "0"], tmp_path / "serve.log", **options)
    yield server
    server.kill()
    print(server.output)


def test_it_ranks_a_file(installed):
    program, options = installed
    command = [program, "rank", papers.CASES / "ipm.csv", "--method", "rpn", "--format", "json"]
    results = json.loads(subprocess.check_output(command, **options))["results"]
    assert [row["score"] for row in results] == sorted(papers.expected("ipm")["rpn"], reverse=True)


def test_its_demo_has_styled_pages_with_charts_a_ranking_and_a_report(demo, chromium):
    page, faults = chromium.new_page(base_url=demo.url), []
    page.set_default_timeout(PATIENCE_MS)
    page.on("response", lambda answer: answer.status >= 400 and faults.append(answer.url))
    page.on("pageerror", faults.append)
    page.goto("/")
    page.get_by_label("Username").fill("demo-manager")
    page.get_by_label("Password").fill(demo.wait_for(r"demo-manager +(\S+)")[1])
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("link", name="CSTN display assembly").first).to_be_visible()
    expect(page.locator("body")).to_have_css("font-family", re.compile("Inter"))

    projects = {project["name"]: project["id"] for project in page.request.get("/api/v1/projects/").json()["results"]}
    route = f"/projects/{projects['CSTN display assembly']}"
    wait_until(lambda: page.request.get(f"/api/v1{route}/ranking/").json().get("stale") is False, "the ranking")
    ranks = {int(row["ref"]): row["rank"] for row in page.request.get(f"/api/v1{route}/ranking/").json()["results"]}
    assert [ranks[ref] for ref in range(1, 14)] == [9, 12, 11, 5, 4, 7, 3, 1, 8, 10, 5, 1, 13]

    page.goto(f"{route}/ranking/")
    expect(page.locator("[data-chart] svg.marks").first).to_be_visible()

    report = page.request.get(f"/api/v1{route}/exports/report.pdf", timeout=4 * PATIENCE_MS)
    text = " ".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(report.body())).pages)
    assert "CSTN display assembly" in text
    assert "the highest risk is line 8" in text
    page.close()
    assert (faults, demo.stop(), "Traceback" in demo.output) == ([], 0, False)
