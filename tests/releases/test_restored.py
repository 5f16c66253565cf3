"""A release's backup, restored by today's code."""

import hashlib
import json
import re
import zlib
from dataclasses import replace

import pytest
from django.conf import global_settings
from django.contrib.auth import authenticate
from django.db import connection

from apps.baselines import api as baselines_api
from apps.baselines import storage
from apps.baselines.models import Baseline
from apps.computation import jobs
from apps.projects.kinds.columns import COLUMNS, LineColumn
from apps.worksheets import fields
from tests.releases import asking, sites
from tests.releases.release import RELEASES

pytestmark = pytest.mark.analyses


@pytest.fixture(scope="module", params=RELEASES, ids=str)
def release(request, django_db_setup, django_db_blocker):
    with sites.loaded(request.param, sites.restore, django_db_blocker) as release:
        with django_db_blocker.unblock():
            asking.catch_up()
        yield release


def reads(release, *parts):
    return [question for question in release.questions(*parts) if re.match(r"\S+ GET ", question)]


def answers(site, questions):
    return {question: site.ask(question) for question in questions}


def test_the_api_gives_the_same_answers(release, site):
    questions = [question for question in reads(release, "GET /api/") if "/exports/" not in question]
    assert len(questions) > 400
    release.check(answers(site, questions), "api")


def test_every_page_opens(release, site):
    release.check(answers(site, [found for found in reads(release, " GET ") if "/api/" not in found]), "pages")


def test_every_spreadsheet_has_the_same_cells(release, site):
    release.check(answers(site, [found for found in reads(release, "/exports/") if ".pdf" not in found]), "exports")


def test_every_report_still_prints_its_lines_scores_and_hash(release, site):
    reports = {name: question for name, question in release.facts["exports"].items() if name.endswith(".pdf")}
    for name, question in reports.items():
        response = site.send(*question.split())
        assert response.status_code == 200, question
        was = "".join((release.folder / "files" / f"{name}.txt").read_text("utf-8").split())
        now = "".join(asking.pdf_text(asking.content_of(response)).split())
        rows = release.expected[question.replace("exports/report.pdf", "ranking/")]["body"]["results"]
        facts = [text for row in rows for text in (row["failure_mode"], f"{row['score']:.2f}", str(row["rpn"]))]
        printed = [fact for fact in map("".join, map(str.split, facts)) if fact in was]
        assert len(printed) >= len(rows) > 0
        assert [fact for fact in printed + re.findall(r"(?<=hash)[0-9a-f]{64}", was) if fact not in now] == [], name


def test_each_baseline_is_the_bytes_that_were_hashed(release, site):
    for baseline in Baseline.objects.all():
        question = f"facilitator GET /api/v1/projects/{baseline.project_id}/baselines/{baseline.pk}/content/"
        digest = hashlib.sha256(asking.content_of(site.send(*question.split()))).hexdigest()
        assert digest == baseline.content_hash == release.released[question]["content_hash"]
    assert {baseline.status for baseline in Baseline.objects.all()} == {"pending", "approved", "rejected"}


def test_the_password_still_signs_in(release, site, settings):
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS
    assert authenticate(username="facilitator", password=release.facts["password"])


def test_a_released_program_goes_on_working(release, site):
    release.check(asking.later_work_answers(site, release.facts["later_work"], release.folder / "files"), "later-work")


def test_released_exports_import_to_the_same_values(release, site, monkeypatch):
    send = jobs._send
    monkeypatch.setattr(jobs, "_send", lambda project, kind: kind == jobs.RANKING and send(project, kind))
    names = [question.removeprefix("import ") for question in release.released if question.startswith("import ")]
    imported = {f"import {name}": asking.imported_answer(site, release.folder / "files" / name) for name in names}
    release.check(imported, "imports")
    for name in (name for name in names if name.endswith(".xlsx")):
        source = re.sub(r"exports/[^?]+", "ranking/", release.facts["exports"][name]).replace("approved", "1")
        rows = release.expected[source]["body"]["results"], imported[f"import {name}"]["ranking"]
        exported, back = ({row["ref"]: (row["rank"], row["rpn"]) for row in side} for side in rows)
        assert back == exported != {}, name


def baseline_reads(release):
    return [found for found in reads(release, "baseline") if "/projects/1/" in found and "/exports/" not in found]


def test_old_baselines_open_when_a_line_gains_a_field(release, site, monkeypatch):
    """The new field borrows the column of an old one, so that the test needs no migration."""
    monkeypatch.setitem(COLUMNS, "end_effect", LineColumn("end_effect", "End effect", shared=COLUMNS["effect"].lookup))
    monkeypatch.setitem(fields.LABELS, "end_effect", "End effect")
    monkeypatch.setitem(fields.LOOKUPS, "end_effect", "effect")
    # The API's comparison with the present would rightly say that the lines have been reworded.
    questions = [found for found in baseline_reads(release) if "compare/" not in found or "/api/" not in found]
    found = answers(site, questions)
    assert release.faults(found) == []
    rows = found["manager GET /api/v1/projects/1/ranking/?baseline=1"]["body"]["results"]
    assert {row["end_effect"] for row in rows} == {""}


def places_at_fault(release, site, question):
    return {found.place[-1] for _, found in release.faults(answers(site, [question]))}


def test_a_removed_field_is_caught(release, site, monkeypatch):
    monkeypatch.delitem(baselines_api.BaselineSerializer._declared_fields, "frozen_by")
    assert places_at_fault(release, site, "manager GET /api/v1/projects/1/baselines/1/") == {"frozen_by"}


def test_a_number_that_changes_in_its_seventh_digit_is_caught(release, site, monkeypatch):
    decode = storage.decode

    def skewed(document):
        snapshot = decode(document)
        methods = {
            name: replace(held, scores=held.scores * 1.000001) for name, held in snapshot.results.methods.items()
        }
        return replace(snapshot, results=replace(snapshot.results, methods=methods))

    monkeypatch.setattr(storage, "decode", skewed)
    assert places_at_fault(release, site, "manager GET /api/v1/projects/1/ranking/?baseline=1") == {"score"}


def test_a_baseline_that_is_rewritten_and_hashed_again_is_caught(release, site):
    question = "facilitator GET /api/v1/projects/1/baselines/1/content/"
    respaced = json.dumps(json.loads(asking.content_of(site.send(*question.split()))), indent=1).encode()
    with connection.cursor() as cursor:
        cursor.execute("UPDATE baselines_document SET data = %s WHERE baseline_id = 1", [zlib.compress(respaced)])
        digest = hashlib.sha256(respaced).hexdigest()
        cursor.execute("UPDATE baselines_baseline SET content_hash = %s WHERE id = 1", [digest])
    assert places_at_fault(release, site, question) == {"content_hash"}
