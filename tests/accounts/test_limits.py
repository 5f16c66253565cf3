import sqlite3
from contextlib import closing
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from apps.accounts import throttle
from apps.accounts.models import Token, Usage
from apps.core import limits
from tests.accounts.conftest import signed_in, who, with_token


@pytest.fixture
def clock(monkeypatch):
    now = SimpleNamespace(seconds=6_000_045)
    monkeypatch.setattr(throttle, "time", SimpleNamespace(time=lambda: now.seconds))
    monkeypatch.setattr(throttle, "meter", throttle.Meter())
    return now


def test_past_the_rate_a_caller_is_told_the_limit_and_when_to_return(transactional_db, engineer, settings, clock):
    settings.API_REQUESTS_PER_MINUTE = 3
    first, second = with_token(engineer), with_token(engineer)
    answers = [api.get("/api/v1/me/") for api in (first, second, first, second)]
    assert [answer.status_code for answer in answers] == [200, 200, 200, 429]
    assert "3 requests a minute" in answers[-1].json()["detail"]
    assert answers[-1]["Retry-After"] == "15"
    assert who(signed_in(engineer)) == "engineer"
    clock.seconds += 15
    assert who(first) == "engineer"


@pytest.mark.parametrize(("limit", "most"), [(20, 20), (1000, 1040)])
def test_processes_share_one_allowance(transactional_db, limit, most):
    processes = [throttle.Meter() for _ in range(4)]
    admitted = sum(process.admit("tokens:1", 7, limit) for _ in range(limit) for process in processes)
    assert limit <= admitted <= most


def test_a_modest_caller_causes_no_write(transactional_db, settings):
    meter = throttle.Meter()
    assert all(meter.admit("browser:1", minute // 100, settings.API_REQUESTS_PER_MINUTE) for minute in range(1000))
    assert not Usage.objects.exists()


@pytest.mark.skipif(connection.vendor != "sqlite", reason="only SQLite has a single writer")
def test_a_read_is_answered_while_another_holds_the_database(transactional_db, engineer, settings, clock):
    settings.API_REQUESTS_PER_MINUTE = 10
    api = with_token(engineer)
    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as writer:
        writer.execute("BEGIN IMMEDIATE")
        assert who(api) == "engineer"
    assert Token.objects.get().last_used_at is None
    assert who(api) == "engineer"
    assert Usage.objects.get().requests == 2
    assert connection.cursor().execute("PRAGMA busy_timeout").fetchone() == (60_000,)


@pytest.mark.parametrize(("excess", "status"), [(0, 200), (1, 413)])
def test_json_may_fill_25_megabytes_and_no_more(engineer, excess, status):
    body = '{"name": "New"}'.ljust(limits.UPLOAD_BYTES + excess)
    response = with_token(engineer).patch("/api/v1/me/", body, content_type="application/json")
    assert response.status_code == status
    assert ("limit of 25 MB" in response.json().get("detail", "")) == bool(excess)


def test_a_page_refuses_a_large_upload_in_words(engineer):
    upload = SimpleUploadedFile("large.csv", bytes(limits.UPLOAD_BYTES + 2**20))
    response = signed_in(engineer).post("/accounts/", {"file": upload})
    assert response.status_code == 413
    assert "limit of 25 MB" in response.text


def test_a_body_of_undeclared_length_is_not_taken_for_empty(engineer):
    response = with_token(engineer).generic("PATCH", "/api/v1/me/", HTTP_TRANSFER_ENCODING="chunked")
    assert response.status_code == 411
