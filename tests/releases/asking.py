"""Asks a site questions, and turns each answer into plain data. The release and today's code are asked alike.

A question reads "manager GET /api/v1/projects/1/ranking/", or "riskpanel rank sheet.csv" for a command.
"""

import csv
import hashlib
import io
import json
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from itertools import takewhile
from unittest.mock import patch

import openpyxl
import pypdf
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from rest_framework.test import APIClient

from apps.accounts.models import User
from apps.computation import jobs
from apps.computation.models import Job
from apps.webhooks.models import Delivery, Webhook
from config import cli

HEADERS = ("Content-Type", "Riskpanel-Revision", "Riskpanel-Stale", "Riskpanel-Warning")


def content_of(response):
    return b"".join(response.streaming_content) if response.streaming else response.content


def _csv_rows(text):
    text = text.removeprefix("\ufeff")
    heading = text.partition("\n")[0]
    rows = csv.DictReader(io.StringIO(text), delimiter=max(",;", key=heading.count))
    # An exported worksheet describes itself below its lines. That part is checked by importing the file.
    lines = takewhile(lambda row: "Riskpanel file format" not in row.values(), rows)
    return {"columns": dict.fromkeys(rows.fieldnames or [], True), "rows": list(lines)}


def _workbook_tables(data):
    """The rows of each sheet that has a header, by heading. A heading that repeats gains a mark each time."""
    tables = {}
    for sheet in openpyxl.load_workbook(io.BytesIO(data), data_only=True):
        if sheet.print_title_rows:
            top, *rows = list(sheet.values)[int(sheet.print_title_rows.rpartition("$")[2]) - 1 :]
            headings = [f"{heading}{'′' * top[:place].count(heading)}" for place, heading in enumerate(top)]
            tables[sheet.title] = [dict(zip(headings, row, strict=True)) for row in rows]
    return json.loads(json.dumps(tables, default=str))


def pdf_text(data):
    return "\n".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(data)).pages).replace("\u200b", "")


def answer_of(response, path):
    """Of a page, a report or a refusal only the status is kept, since its words are for people and may change."""
    answer, data = {"status": response.status_code}, content_of(response)
    kind = response.headers.get("Content-Type", "")
    if response.status_code >= 300 or "html" in kind:
        return answer
    answer["headers"] = {name: response.headers[name] for name in HEADERS if name in response.headers}
    answer["has_etag"] = {"yes": True} if "ETag" in response.headers else {}
    if path.endswith("/content/"):
        answer["content_hash"] = hashlib.sha256(data).hexdigest()
    elif "json" in kind:
        answer["body"] = json.loads(data)
        for dispute in answer["body"]["results"] if path.endswith("/disputes/") else []:
            # Equal ratings come in no particular order.
            dispute["ratings"].sort(key=lambda rating: (rating["value"], rating["comment"], rating["expert"] or ""))
    elif "csv" in kind:
        answer["body"] = _csv_rows(data.decode())
    elif "spreadsheet" in kind:
        answer["body"] = _workbook_tables(data)
    return answer


class Site:
    """The API is reached with the tokens that the release issued, and pages with a session."""

    def __init__(self, tokens):
        self.tokens, self._clients = tokens, {}

    def _client(self, who, is_api):
        if (who, is_api) not in self._clients:
            client = APIClient(raise_request_exception=False) if is_api else Client(raise_request_exception=False)
            if is_api:
                client.credentials(HTTP_AUTHORIZATION=f"Bearer {self.tokens[who]}")
            else:
                client.force_login(User.objects.get(username=who))
            self._clients[who, is_api] = client
        return self._clients[who, is_api]

    def send(self, who, method, path, body=None):
        """A body with a `file`, given as (name, bytes), goes as a form."""
        options = {}
        if isinstance(body, dict) and "file" in body:
            body, options = body | {"file": SimpleUploadedFile(*body["file"])}, {"format": "multipart"}
        return getattr(self._client(who, path.startswith("/api/")), method.lower())(path, body, **options)

    def call(self, who, method, path, body=None):
        """For a request that must succeed. Returns its JSON."""
        response = self.send(who, method, path, body)
        assert response.status_code < 300, f"{who} {method} {path}: {response.status_code} {response.text}"
        return response.json() if response.content else None

    def ask(self, question, body=None):
        who, method, path = question.split(" ", 2)
        return answer_of(self.send(who, method, path, body), path)


def catch_up():
    """Does what a worker does when it starts. Webhooks are paused, so that the release's deliveries stay the last."""
    active = list(Webhook.objects.filter(active=True).values_list("pk", flat=True))
    Webhook.objects.update(active=False)
    jobs.catch_up(everything=True)
    Webhook.objects.filter(pk__in=active).update(active=True)


def recompute():
    """Throws away the stored results, as a change to each project would."""
    Job.objects.update(revision=-1)
    catch_up()


def command_answer(question, folder):
    output = io.StringIO()
    with chdir(folder), redirect_stdout(output), redirect_stderr(io.StringIO()):  # noqa: SIM117
        with patch.object(sys, "argv", question.split()):
            cli.main()
    text = output.getvalue()
    if question.endswith("json"):
        return {"output": json.loads(text)}
    return {"output": _csv_rows(text) if question.endswith("csv") and "--format" in question else text.splitlines()}


def _without(found, is_left_out):
    if isinstance(found, dict):
        return {key: _without(value, is_left_out) for key, value in found.items() if not is_left_out(key, value)}
    return [_without(value, is_left_out) for value in found] if isinstance(found, list) else found


def _is_id(key, value):
    """PostgreSQL does not hand out again the ids of rows that were rolled back, so new ids differ from run to run."""
    names = ("id", "line", "seat", "cause", "action", "round", "project", "owner", "user")
    return key.endswith("_id") or (key in names and isinstance(value, int))


def imported_answer(site, file):
    """What a new project holds after an exported worksheet is imported into it."""
    project = site.call("facilitator", "POST", "/api/v1/projects/", {"name": "Imported"})["id"]
    base = f"/api/v1/projects/{project}/"
    site.call("facilitator", "POST", f"{base}imports/", {"file": (file.name, file.read_bytes())})
    routes = ("lines", "ranking", "factors", "seats", "ratings", "agreed-values", "links", "actions")
    held = {route: site.call("facilitator", "GET", f"{base}{route}/?limit=1000")["results"] for route in routes}
    return _without(held, _is_id)


def later_work_answers(site, steps, folder):
    """Makes the writes of a program written against the release. Returns their answers and the webhooks' messages."""
    answers, last = {}, Delivery.objects.order_by("id").last().pk
    for number, (question, body) in enumerate(steps, 1):
        if isinstance(body, dict) and "file" in body:
            body = body | {"file": (body["file"], (folder / body["file"]).read_bytes())}
        answers[f"step {number}: {question}"] = site.ask(question, body)
    sent = Delivery.objects.filter(pk__gt=last).order_by("-id")
    answers["webhook messages"] = {delivery.event: delivery.message for delivery in sent}
    # A baseline that is frozen today may hold more than the release's did, and so have another hash.
    return _without(answers, lambda key, value: key in ("content_hash", "message_id"))
