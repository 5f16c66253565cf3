"""The processes of the drill. Each listens on a loopback port of its own, and keeps its files in a scratch folder."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import psycopg
import redis
import requests

from tests.processes import RISKPANEL, ROOT, Process, site_environment


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def program(name):
    # Debian keeps PostgreSQL's server programs off the path.
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    return str(found or sys.exit(f"The drill needs {name}: apt install postgresql redis-server"))


class Service:
    """A command that can be started again after it has been stopped or killed."""

    def __init__(self, folder, name, command, ready, **options):
        self.folder, self.name, self.command, self.ready, self.options = folder, name, command, ready, options
        self.runs = []

    @property
    def process(self):
        return self.runs[-1]

    def launch(self):
        log = self.folder / f"{self.name}-{len(self.runs) + 1}.log"
        self.runs.append(Process(list(map(str, self.command)), log, cwd=self.folder, **self.options))

    def wait(self):
        self.process.wait_until(self._answers, f"{self.name} to be ready")

    def start(self):
        self.launch()
        self.wait()

    def _answers(self):
        try:
            return self.ready()
        except (OSError, psycopg.OperationalError, redis.ConnectionError):
            return False

    def close(self):
        for process in self.runs:
            process.kill()


class PostgreSQL(Service):
    def __init__(self, folder):
        port, data = free_port(), folder / "postgresql"
        self.url = f"postgres://drill@127.0.0.1:{port}/postgres"
        data.mkdir()
        owner = {}
        if os.geteuid() == 0:  # PostgreSQL will not run as root.
            owner = {"user": "nobody"}
            folder.chmod(0o711)
            shutil.chown(data, "nobody")
        initdb = [program("initdb"), "--no-sync", "--auth=trust", "--username=drill", "--encoding=UTF8", "--no-locale"]
        subprocess.run([*initdb, data], check=True, stdout=subprocess.DEVNULL, cwd=folder, timeout=120, **owner)
        command = [program("postgres"), "-D", data, "-h", "127.0.0.1", "-p", port, "-k", ""]
        super().__init__(folder, "postgresql", command, lambda: self.ask("SELECT true"), **owner)

    def connect(self):
        return psycopg.connect(self.url, connect_timeout=5)

    def ask(self, sql):
        with self.connect() as connection:
            cursor = connection.execute(sql)
            return cursor.description and cursor.fetchone()[0]

    def crash(self):
        """No checkpoint is written, so the next start recovers from the log, as after a power cut."""
        self.process.stop(signal.SIGQUIT)

    def close(self):
        if self.runs:
            self.crash()  # Its children are in process groups of their own, where only it can reach them.


class Redis(Service):
    def __init__(self, folder):
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        self.client = redis.Redis("127.0.0.1", port, retry=None)
        command = [program("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", ""]
        super().__init__(folder, "redis", command, self.client.ping)


class Site:
    """Riskpanel's commands, as docker-compose.yml gives them."""

    def __init__(self, folder, **variables):
        self.folder, self.port = folder, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.environment = site_environment(folder / "data", **variables)

    def run(self, *arguments):
        command = [*RISKPANEL, *map(str, arguments)]
        return subprocess.check_output(command, env=self.environment, cwd=ROOT, text=True, timeout=120)

    def web(self, *options):
        command = [*RISKPANEL, "serve", "--port", self.port, *options]
        healthy = lambda: requests.get(f"{self.url}/healthz", timeout=60).ok  # noqa: E731
        return Service(self.folder, "web", command, healthy, env=self.environment)

    def background(self, name, *options):
        heartbeat = self.folder / f"{name}-heartbeat"

        def beats():
            heartbeat.unlink()  # Raises until there is one.
            return True

        command = [*RISKPANEL, name, *options, "--heartbeat", heartbeat]
        return Service(self.folder, name, command, beats, env={**self.environment, "PGAPPNAME": name})
