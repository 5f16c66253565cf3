import pytest
from django.conf import settings

from apps.operations import timetable
from config.celery import app, queue_name


@pytest.fixture
def queued_at(monkeypatch):
    """`queued_at(table, seconds)` ticks at that time, and gives the names of the tasks that were queued."""
    app.loader.import_default_modules()

    def tick(table, seconds, **options):
        sent = {}
        with monkeypatch.context() as patch:
            patch.setattr(timetable, "monotonic", lambda: 1000 + seconds)
            patch.setattr("celery.Task.apply_async", lambda task, kwargs, **_: sent.update({task.name: kwargs}))
            table.tick(**options)
        return sent

    return tick


RANKINGS = settings.CELERY_BEAT_SCHEDULE["rankings"]


def test_every_task_is_queued_at_once_and_then_at_its_interval(queued_at):
    table = timetable.Timetable()
    assert RANKINGS["task"] in queued_at(table, 0)
    assert queued_at(table, RANKINGS["schedule"] - 1) == {}
    assert queued_at(table, RANKINGS["schedule"])[RANKINGS["task"]] == {}


def test_a_worker_beside_a_scheduler_catches_up_only_on_connecting(queued_at):
    table = timetable.Timetable(repeat=False)
    assert queued_at(table, 0, connecting=True)[RANKINGS["task"]] == {"everything": True}
    assert queued_at(table, 1e6) == {}


def test_sites_on_different_databases_have_different_queues(monkeypatch):
    ours = app.amqp.router.route({}, RANKINGS["task"])["queue"].name
    assert ours == queue_name()
    monkeypatch.setitem(settings.DATABASES["default"], "NAME", "another")
    assert app.amqp.router.route({}, RANKINGS["task"])["queue"].name != ours
