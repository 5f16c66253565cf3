"""What a team's server starts from, on the PostgreSQL and Redis that the tests use. For tests marked `worker`."""

import os
from contextlib import contextmanager
from itertools import count

import psycopg
import redis

from tests.processes import database_url

_numbers = count()


@contextmanager
def empty_servers():
    """Gives DATABASE_URL, of a new database with no table in it, and REDIS_URL. Removes the database and its queue."""
    name = f"test_riskpanel_{os.getpid()}_empty_{next(_numbers)}"
    with psycopg.connect(database_url("postgres"), autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield {"DATABASE_URL": database_url(name), "REDIS_URL": os.environ["REDIS_URL"]}
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")
            with redis.Redis.from_url(os.environ["REDIS_URL"]) as broker:
                broker.delete(f"riskpanel.{name}", f"_kombu.binding.riskpanel.{name}")
