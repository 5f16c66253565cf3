"""Runs the MES example of docs/api.md against a live server."""

import re
from pathlib import Path

import pytest

from apps.accounts.services import make_token
from apps.computation import jobs
from tests import papers
from tests.cast import make_team

MANUAL = Path(__file__).parents[2] / "docs" / "api.md"


@pytest.fixture
def plant(live_server, transactional_db, monkeypatch):
    """A project with an approved baseline, and the names that the example leaves behind."""
    monkeypatch.setenv("no_proxy", "localhost,127.0.0.1")
    team = make_team()
    lines = team.add_case_lines("ipm")
    rated = zip(lines, papers.rows("ipm"), strict=True)
    team.rate("expert", {line: [int(row[factor]) for factor in "SOD"] for line, row in rated})
    baseline = team.api("facilitator").post("baselines/", {"name": "Release"}).json()["id"]
    assert team.api("manager").post(f"baselines/{baseline}/decision/", {"status": "approved"}).status_code == 200
    team.join("mes", "manager")
    _, token = make_token(user=team.users["mes"], name="MES", read_only=True, project_id=team.id)
    return team, lines, {"SITE": live_server.url, "TOKEN": token, "PROJECT": team.id}


def test_the_mes_follows_the_live_ranking_and_holds_to_the_approved_one(plant, capsys, monkeypatch):
    team, lines, names = plant
    for code in re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL):
        exec(code, names)
    released, live = names["released"], names["live"]
    printed = capsys.readouterr().out
    assert printed.startswith("Inspect IC for: Burnt out\n")
    assert "Top risks: ['1', " in printed
    assert {line["action_priority"] for line in released.lines} <= {"H", "M"}
    assert (released.refresh(), live.refresh(), live.stale) == (False, False, False)

    with monkeypatch.context() as no_worker:
        no_worker.setattr(jobs, "enqueue", lambda *task: None)
        team.rate("expert", {lines[1]: (10, 10, 10)})
        assert (live.refresh(), live.stale, live.lines[0]["ref"]) == (True, True, "1")
    jobs.catch_up(everything=True)
    assert (live.refresh(), live.stale, live.lines[0]["ref"]) == (True, False, "2")
    assert not released.refresh()

    paged, statuses = names["Ranking"](names["SITE"], names["TOKEN"], team.id, limit=4), []

    def rate_after_the_first_page(answer, **options):
        statuses.append(answer.status_code)
        if len(statuses) == 1:
            team.rate("expert", {lines[1]: (1, 1, 1)})

    paged.http.hooks["response"].append(rate_after_the_first_page)
    assert paged.refresh()
    assert statuses == [200, 412, 200, 200, 200]
    assert sorted(line["id"] for line in paged.lines) == lines
    assert (paged.lines[-1]["ref"], paged.revision) == ("2", team.project.revision)
