"""Fixtures that run `riskpanel` in processes of its own, and leave none behind."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import redis
from django.conf import settings as django_settings
from django.db import connection

from config.celery import app, queue_name

ROOT = Path(__file__).resolve().parent.parent
RISKPANEL = [sys.executable, str(ROOT / "manage.py")]
PATIENCE_SECONDS = 120


def wait_until(condition, what="the condition", seconds=PATIENCE_SECONDS):
    """Returns the first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Waited {seconds} s for {what}."
        time.sleep(0.05)
    return value


def site_environment(data_dir, **variables):
    """Of a site apart from this one: SQLite, no Redis and no webhook target, unless `variables` say so."""
    ours = ("RISKPANEL_", "DJANGO_", "DATABASE_URL", "REDIS_URL")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return {**inherited, "RISKPANEL_DATA_DIR": str(data_dir), "RISKPANEL_WEBHOOK_INTERNET": "false", **variables}


def database_url(name):
    """Of another database on the PostgreSQL server that the tests use."""
    parts = urlsplit(os.environ["DATABASE_URL"])
    return f"{parts.scheme}://{parts.netloc}/{name}?{parts.query}"


class Process:
    """A running command, with its output in a file."""

    def __init__(self, command, log, **options):
        self.log = Path(log)
        with self.log.open("wb") as output:
            self.popen = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True, **options
            )

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def wait_until(self, condition, what):
        def met():
            running = self.popen.poll() is None
            value = condition()
            assert value or running, f"{self.popen.args} ended before {what}:\n{self.output}"
            return value

        return wait_until(met, what)

    def wait_for(self, pattern):
        return self.wait_until(lambda: re.search(pattern, self.output), f"the output {pattern!r}")

    @property
    def url(self):
        """Where `serve` listens, once it does."""
        return self.wait_for(r"Riskpanel is at (\S+)/\n")[1]

    def stop(self, number=signal.SIGTERM):
        self.popen.send_signal(number)
        return self.popen.wait(PATIENCE_SECONDS)

    def kill(self):
        """Ends it and its children without warning."""
        if self.popen.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self.popen.pid, signal.SIGKILL)
            self.popen.wait()


@pytest.fixture
def launch(tmp_path):
    """`launch("serve", "--port", "0", environment=...)` starts `riskpanel`. Its output is shown if the test fails."""
    started = []

    def start(*arguments, environment):
        log = tmp_path / f"{arguments[0]}-{len(started)}.log"
        started.append(Process([*RISKPANEL, *map(str, arguments)], log, env=environment, cwd=tmp_path))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        print(f"--- {process.log.name}\n{process.output}")


@pytest.fixture
def worker_environment(transactional_db):
    """Of a process on this test's database and Redis. Add to it in a fixture of the same name."""
    url = database_url(connection.settings_dict["NAME"])
    return site_environment(django_settings.DATA_DIR, DATABASE_URL=url, REDIS_URL=django_settings.REDIS_URL)


@pytest.fixture
def broker(settings):
    """Sends tasks to Redis instead of running them in the caller. Gives the Redis client."""
    settings.CELERY_TASK_ALWAYS_EAGER = False
    assert not app.conf.task_always_eager
    with redis.Redis.from_url(settings.REDIS_URL) as client:
        yield client
        client.delete(queue_name(), f"_kombu.binding.{queue_name()}")


@pytest.fixture
def worker(broker, worker_environment, launch, tmp_path):
    """A real `riskpanel worker`, ready for tasks. For tests marked `worker`."""
    heartbeat = tmp_path / "worker-heartbeat"
    process = launch("worker", "--heartbeat", heartbeat, environment=worker_environment)
    process.wait_until(heartbeat.exists, "the worker connected")
    yield process
    process.kill()
