from datetime import UTC, datetime, timedelta
from unittest.mock import Mock

import pytest
from django.conf import settings
from kombu import Connection

from apps.operations import scheduler, worker
from config.celery import app, queue_name

RANKINGS = settings.CELERY_BEAT_SCHEDULE["rankings"]
TASKS = {entry["task"] for entry in settings.CELERY_BEAT_SCHEDULE.values()}


@pytest.fixture
def sent(monkeypatch):
    """The options of each task that was queued, by its name."""
    app.loader.import_default_modules()
    sent = {}
    monkeypatch.setattr("celery.Task.apply_async", lambda task, **options: sent.update({task.name: options}))
    return sent


@pytest.fixture
def queued_at(sent, monkeypatch, tmp_path):
    """`queued_at(seconds)` runs a scheduler that long after its start, and returns the tasks that it queued."""
    start = now = datetime(2026, 1, 1, tzinfo=UTC)
    monkeypatch.setattr(app, "now", lambda: now)
    beat = scheduler.Scheduler(app=app, heartbeat=tmp_path / "heartbeat")

    def tick(seconds):
        nonlocal now
        now = start + timedelta(seconds=seconds)
        sent.clear()
        while not beat.tick():
            pass
        return set(sent)

    return tick


def test_every_task_is_queued_at_its_interval(queued_at, sent):
    assert queued_at(RANKINGS["schedule"] - 1) == set()
    assert RANKINGS["task"] in queued_at(RANKINGS["schedule"])
    assert sent[RANKINGS["task"]]["expires"] == RANKINGS["options"]["expires"]
    assert "kwargs" not in sent[RANKINGS["task"]]
    assert queued_at(RANKINGS["schedule"] + 1) == set()
    assert queued_at(86400) == TASKS


def test_the_scheduler_outlasts_a_dead_broker(queued_at, monkeypatch, tmp_path, caplog):
    def refuse(*arguments, **options):
        raise ConnectionRefusedError

    with monkeypatch.context() as patch:
        patch.setattr(Connection, "ensure_connection", refuse)
        assert queued_at(RANKINGS["schedule"]) == set()
    assert "Could not queue" in caplog.text
    assert (tmp_path / "heartbeat").exists()
    assert RANKINGS["task"] in queued_at(2 * RANKINGS["schedule"])


@pytest.mark.parametrize("keep_schedule", [True, False])
def test_a_worker_runs_the_scheduler_unless_told_not_to(monkeypatch, keep_schedule):
    started = []
    monkeypatch.setattr(app, "WorkController", Mock())
    monkeypatch.setattr(app, "steps", {"consumer": set()})
    monkeypatch.setattr("threading.Thread.start", lambda thread: started.append(thread.name))
    worker.start(keep_schedule=keep_schedule)
    assert ("scheduler" in started) == keep_schedule


def test_a_worker_that_connects_queues_every_task_and_every_stale_job(sent):
    consumer = Mock(controller=Mock(options={"heartbeat_file": None}))
    worker.CatchUp(consumer).start(consumer)
    assert set(sent) == TASKS
    assert sent[RANKINGS["task"]]["kwargs"] == {"everything": True}


def test_sites_on_different_databases_have_different_queues(monkeypatch):
    ours = app.amqp.router.route({}, RANKINGS["task"])["queue"].name
    assert ours == queue_name()
    monkeypatch.setitem(settings.DATABASES["default"], "NAME", "another")
    assert app.amqp.router.route({}, RANKINGS["task"])["queue"].name != ours
