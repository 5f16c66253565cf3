"""Builds the site, and writes down all that it stores and answers."""

import gzip
import itertools
import json
import shutil
import subprocess
from contextlib import contextmanager
from datetime import UTC, datetime
from unittest.mock import patch

import openpyxl
from django.conf import global_settings
from django.core.management import call_command
from django.test.utils import override_settings, setup_test_environment

from apps.operations.backup.saving import save
from tests.releases import asking
from tests.releases.clock import stopped_at
from tests.releases.inventory import ROOT, inventory
from tests.releases.making import questions, scenario

START = datetime(2026, 3, 2, 9, 0, 0, 250_000, UTC)


@contextmanager
def _fake_secrets():
    count = itertools.count(1)
    with (
        patch("secrets.token_hex", lambda size: f"{next(count):0{2 * size}}"),
        patch("secrets.token_urlsafe", lambda size: f"not-a-real-secret-{next(count)}"),
        patch("secrets.token_bytes", lambda size: f"not a real secret {next(count)}".ljust(size).encode()),
    ):
        yield


def _write(path, document):
    text = json.dumps(document, ensure_ascii=False, indent=1).encode() + b"\n"
    path.write_bytes(gzip.compress(text, mtime=0) if path.suffix == ".gz" else text)


def _fill_in(rating_sheet):
    book = openpyxl.load_workbook(rating_sheet)
    sheet = book["Ratings"]
    first = int(sheet.print_title_rows.rpartition("$")[2]) + 1
    for cell, value in zip(sheet[first][-5:], (4, 1, 2, 3, "New belt"), strict=True):
        cell.value = value
    book.save(rating_sheet.with_name("rating-sheet-filled.xlsx"))


def _keep_files(site, files):
    diagram = {"diagram.json": "facilitator GET /projects/1/diagrams/1/diagram.json"}
    for name, question in (questions.exports() | diagram).items():
        response = site.send(*question.split())
        assert response.status_code == 200, question
        data = asking.content_of(response)
        if name.endswith(".pdf"):
            name, data = f"{name}.txt", asking.pdf_text(data).encode()
        (files / name).write_bytes(data)
    for source in scenario.HERE.glob("*.csv"):
        shutil.copy(source, files)
    _fill_in(files / "rating-sheet.xlsx")


def _record(folder, site, moment):
    files, exports = folder / "files", questions.exports()
    files.mkdir(parents=True)
    asking.recompute()
    for who in site.tokens:
        # Or asking would change when each token was last used, and when each person last signed in.
        site.send(who, "GET", "/api/v1/me/")
        site.send(who, "GET", "/")
    with (folder / "backup.zip").open("wb") as file:
        assert not (empty := [table.model for table in save(file).tables if not table.rows]), empty
    _keep_files(site, files)
    answers = {question: site.ask(question) for question in questions.reads()}
    answers = {question: answer for question, answer in answers.items() if answer["status"] != 405}
    answers |= {question: asking.command_answer(question, files) for question in questions.COMMANDS}
    steps = questions.later_work(json.loads((files / "diagram.json").read_bytes()))
    answers |= (later := asking.later_work_answers(site, steps, files))
    assert not (refused := [step for step, answer in later.items() if answer.get("status", 0) >= 300]), refused
    assert not (failed := [question for question, answer in answers.items() if answer.get("status", 0) >= 500]), failed
    for name in exports:
        if not name.endswith((".pdf", "sheet.xlsx")):
            answers[f"import {name}"] = asking.imported_answer(site, files / name)
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True).strip()
    facts = {"commit": commit, "moment": moment.isoformat(), "password": scenario.PASSWORD, "tokens": site.tokens}
    _write(folder / "release.json", facts | {"exports": exports, "later_work": steps})
    _write(folder / "answers.json.gz", answers)
    _write(folder / "schema.json.gz", site.call("facilitator", "GET", "/api/v1/schema/?format=json"))
    _write(folder / "inventory.json", inventory())


def record(folder):
    setup_test_environment()  # Mail stays in memory.
    call_command("migrate", verbosity=0)
    with stopped_at(START) as clock, _fake_secrets():
        with override_settings(MAIL_ENABLED=True, PASSWORD_HASHERS=global_settings.PASSWORD_HASHERS):
            site = scenario.build(clock)
        _record(folder, site, clock.moment)
