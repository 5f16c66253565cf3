import threading

import pytest

from apps.operations import health

pytestmark = pytest.mark.django_db


def refuse():
    raise ConnectionRefusedError("redis://:secret@broker")


def test_a_healthy_site_says_so_without_a_token(client):
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()) == (200, {"status": "ok", "database": "ok", "broker": "ok"})


def test_a_broker_that_is_down_is_named_but_not_described(client, monkeypatch):
    monkeypatch.setattr(health.PROBES[1], "question", refuse)
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()) == (503, {"status": "down", "database": "ok", "broker": "down"})


def test_a_load_balancer_can_ask_about_the_database_alone(client, monkeypatch):
    monkeypatch.setattr(health.PROBES[1], "question", refuse)
    assert client.get("/healthz?only=database").json() == {"status": "ok", "database": "ok"}
    assert client.get("/healthz?only=disk").status_code == 400


def test_a_broker_that_hangs_is_asked_once_and_does_not_hold_up_the_answer(client, monkeypatch):
    released, asked = threading.Event(), []
    monkeypatch.setattr(health, "PATIENCE_SECONDS", 0.05)
    monkeypatch.setattr(health, "PROBES", [health.Probe("broker", lambda: (asked.append(1), released.wait(60)))])
    answers = [client.get("/healthz").json()["broker"] for _ in range(3)]
    released.set()
    health.PROBES[0].thread.shutdown()
    assert (answers, asked) == (["down"] * 3, [1])
