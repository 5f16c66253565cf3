"""A site of the run's own: a new database on the server of DATABASE_URL, and processes on loopback."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any
from urllib.parse import urlsplit

import django
import psycopg

MANAGE = [sys.executable, str(Path(__file__).parent.parent / "manage.py")]


def wait_until(condition: Callable[[], Any], pause: float = 0.02, seconds: float = 900) -> Any:
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s.")
        time.sleep(pause)
    return value


@contextmanager
def new_database(purpose: str) -> Iterator[str]:
    """Its URL. It is dropped after the block."""
    server, name = os.environ["DATABASE_URL"], f"riskpanel_{purpose}_{os.getpid()}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def new_site() -> Iterator[None]:
    """Sets Django up on it. Import what needs Django inside the block."""
    with tempfile.TemporaryDirectory() as folder, new_database("benchmark") as url:
        os.environ.update(DATABASE_URL=url, RISKPANEL_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="config.settings")
        subprocess.run([*MANAGE, "migrate", "--verbosity", "0"], check=True)
        django.setup()
        yield


@dataclass
class Process:
    popen: subprocess.Popen[bytes]
    log: IO[bytes]

    def wait_for(self, pattern: str) -> re.Match[str]:
        def found() -> re.Match[str] | None:
            output = Path(self.log.name).read_text()
            if self.popen.poll() is not None:
                raise RuntimeError(output)
            return re.search(pattern, output)

        return wait_until(found, 0.1)

    def peak_megabytes(self) -> float:
        """On Linux. Unlike `getrusage`, this does not count what its parent held when it forked."""
        status = Path(f"/proc/{self.popen.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) / 1024


@contextmanager
def running(*arguments: str) -> Iterator[Process]:
    """`riskpanel` with those arguments."""
    with tempfile.NamedTemporaryFile() as log:
        popen = subprocess.Popen([*MANAGE, *arguments], stdout=log, stderr=log)
        try:
            yield Process(popen, log)
        finally:
            popen.terminate()
            popen.wait()
