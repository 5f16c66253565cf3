import json
from contextlib import closing
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.db.models import F

from apps.core import limits
from apps.imports import jobs, tasks
from apps.imports.heartbeat import Heartbeat
from apps.imports.importing.options import Options
from apps.imports.models import LEASE, Import, State, Upload
from apps.projects.services.projects import set_project_archived
from apps.ratings.models import Rating
from tests.imports.sheets import PUMP, SAMPLES, as_csv, as_xlsx, rating_sheet
from tests.processes import wait_until


def post(team, source=PUMP, who="facilitator", **fields):
    file = SimpleUploadedFile("fmea.csv", source if isinstance(source, bytes) else as_csv(source))
    return team.api(who).post("imports/", {"file": file, **fields}, format="multipart")


@pytest.fixture
def lost_messages(monkeypatch):
    """Every file counts as large, and no message arrives until the returned function is called."""
    send = jobs._send
    monkeypatch.setattr(jobs, "SMALL_BYTES", 0)
    monkeypatch.setattr(jobs, "_send", lambda job_id: None)
    return lambda: monkeypatch.setattr(jobs, "_send", send)


def age(by=LEASE, **fields):
    by += timedelta(seconds=1)
    Import.objects.update(seen_at=F("seen_at") - by, due_at=F("due_at") - by, **fields)


def test_an_import_answers_201_and_says_what_it_did(team):
    answer = post(team, "Failure mode|Cause|S|O|D\nLeaks|Worn|8|3|4\n|Hard|8|2|2")
    report = answer.data["report"]
    assert (answer.status_code, answer.data["state"], report["lines_added"], report["ratings"]) == (
        201,
        "imported",
        2,
        6,
    )
    assert [line["failure_mode"] for line in team.api("manager").get("lines/").data["results"]] == ["Leaks", "Leaks"]
    assert team.api("facilitator").get(answer["Location"]).data == answer.data
    assert not Upload.objects.exists()


def test_bad_cells_are_a_400_by_address_and_a_dry_run_lists_the_same(team):
    data = (SAMPLES / "bad-cells.xlsx").read_bytes()
    refused, dry = post(team, data), post(team, data, dry_run="true")
    assert (refused.status_code, dry.status_code, dry.data["state"]) == (400, 200, "refused")
    assert list(refused.data) == [problem["cell"] for problem in dry.data["report"]["problems"]]
    assert list(refused.data) == ["C3", "D4"]
    assert not team.project.lines.exists()


def test_a_sheet_and_a_mapping_can_be_named(team):
    data = as_xlsx({"Pump": PUMP, "Valve": "a|b|c|d\nSticks|7|2|3"})
    columns = json.dumps({"A": "failure_mode", "B": "S", "C": "O", "D": "D"})
    line = post(team, data, sheet="Valve", columns=columns, header_row=1).data["report"]["first_lines"][0]
    assert (line["failure_mode"], line["ratings"]) == ("Sticks", {"S": [7], "O": [2], "D": [3]})


@pytest.mark.parametrize(
    "fields",
    [{"columns": "[1]"}, {"columns": '{"A": "x"}'}, {"columns": '{"ZZ": "S"}'}, {"header_row": 99}, {"scale": "3"}],
    ids=str,
)
def test_a_bad_option_is_named(team, fields):
    answer = post(team, **fields)
    assert (answer.status_code, list(answer.data)) == (400, list(fields))


@pytest.mark.parametrize(
    "data", [b"", b"PK\x03\x04broken", as_csv(PUMP).replace(b"Worn", b"W\x00rn"), b"just words"], ids=repr
)
def test_a_bad_file_is_a_400(team, data):
    assert post(team, data).status_code == 400


def test_a_file_past_the_limit_is_refused_and_not_stored(team, monkeypatch):
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 2**20)
    for size in (2**20 + 1, 3 * 2**20):
        assert "limit of 1 MB" in post(team, b"x" * size).text
    assert not Import.objects.exists()


def test_who_may_import_and_see_an_upload(team):
    team.add_lines(1)
    assert [post(team, who=who).status_code for who in ("expert", "manager", "outsider")] == [403, 403, 404]
    own = post(team, rating_sheet("1|Mode 1|Cause 1|8|3|4"), "expert")
    assert own.status_code == 201
    for who in ("second-expert", "facilitator", "manager"):
        assert team.api(who).get(own["Location"]).status_code == 404
        assert team.api(who).get("imports/").data["count"] == 0
    set_project_archived(actor=team.facilitator, archived=True)
    assert post(team).status_code == 403


def test_a_large_file_still_answers_201_when_no_worker_takes_it(team, lost_messages, monkeypatch):
    monkeypatch.setattr(jobs, "WORKER_SECONDS", 0)
    assert post(team).status_code == 201


@pytest.mark.parametrize("left", [{}, {"state": State.RUNNING, "run": 1, "attempts": 1}], ids=["message", "worker"])
def test_the_catch_up_makes_good_a_loss(team, lost_messages, left):
    answer = post(team, background="true")
    assert (answer.status_code, answer.data["state"], answer.data["report"]) == (202, "waiting", None)
    lost_messages()
    Import.objects.update(**left)
    tasks.catch_up()
    assert not team.project.lines.exists()
    age()
    tasks.catch_up()
    tasks.run_import(answer.data["id"])
    assert team.api("facilitator").get(answer["Location"]).data["state"] == "imported"
    assert team.project.lines.count() == 2


def test_a_file_that_keeps_killing_its_worker_is_given_up(team, lost_messages):
    job_id = post(team, background="true").data["id"]
    age(state=State.RUNNING, attempts=Import.MOST_ATTEMPTS)
    jobs.run(job_id)
    assert (Import.objects.get().state, team.project.lines.count()) == (State.REFUSED, 0)


@pytest.mark.parametrize("overtake", [lambda rows: rows.update(run=9), lambda rows: rows.delete()], ids=["run", "gone"])
def test_a_run_that_was_overtaken_or_cancelled_saves_nothing(team, lost_messages, monkeypatch, overtake):
    job_id = post(team, background="true").data["id"]
    monkeypatch.setattr(Heartbeat, "note", lambda *progress: overtake(Import.objects.all()))
    jobs.run(job_id)
    assert not team.project.lines.exists()


def test_uploads_can_be_discarded_and_do_not_pile_up(team):
    places = [post(team, dry_run="true")["Location"] for _ in range(jobs.KEPT_PREVIEWS + 1)]
    assert Upload.objects.count() == jobs.KEPT_PREVIEWS
    assert team.api("facilitator").delete(places[-1]).status_code == 204
    assert team.api("facilitator").delete(post(team)["Location"]).status_code == 400
    age(jobs.KEPT_FOR)
    tasks.catch_up()
    assert not Import.objects.exists()


@pytest.mark.worker
def test_a_worker_shows_its_progress_and_one_that_is_killed_leaves_nothing(team, worker, monkeypatch):
    monkeypatch.setattr(jobs, "SMALL_BYTES", 0)
    with closing(connection.copy()) as other, other.cursor() as cursor:
        # This halts the worker half-way, with its lines written.
        cursor.execute(f"BEGIN; LOCK TABLE {Rating._meta.db_table} IN EXCLUSIVE MODE")
        job = jobs.submit(actor=team.facilitator, data=as_csv(PUMP), name="pump.csv", options=Options(), dry_run=False)
        wait_until(Import.objects.filter(stage__startswith="Saving").exists, "progress")
        worker.kill()
    assert not team.project.lines.exists()
    age()
    jobs.run(job.pk)
    assert (Import.objects.get().state, team.project.lines.count()) == (State.IMPORTED, 2)
