import os
import subprocess

import psycopg
import pytest

from tests.processes import PATIENCE_SECONDS, RISKPANEL, database_url


@pytest.fixture(scope="session")
def riskpanel():
    """`riskpanel("backup", file, environment=...)` runs a command to its end."""

    def run(*arguments, environment, **options):
        command = [*RISKPANEL, *map(str, arguments)]
        return subprocess.run(command, env=environment, capture_output=True, timeout=PATIENCE_SECONDS, **options)

    return run


@pytest.fixture
def spare_database():
    """The URL of a new PostgreSQL database with no tables."""
    name = f"test_riskpanel_{os.getpid()}_spare"
    with psycopg.connect(os.environ["DATABASE_URL"], autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        yield database_url(name)
        server.execute(f"DROP DATABASE {name} WITH (FORCE)")
