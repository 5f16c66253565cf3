"""What the ORM lacks, for PostgreSQL and SQLite alike."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from itertools import chain, islice
from typing import Any, TypeVar

import psycopg
from django.db import connection, models, transaction

Stored = TypeVar("Stored", bound=models.Model)


@contextmanager
def consistent_read() -> Iterator[None]:
    """All queries inside see one state, and hold up no writer. Within a transaction, that transaction's rules hold."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        sqlite: Any = connection
        sqlite.ensure_connection()
        mode, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            sqlite.transaction_mode = mode


def execute(sql: str, *parameters: Any) -> int:
    """Returns how many rows changed.

    Saving a rating is written in plain SQL, here and with `raw`. Building a query with the ORM takes longer than
    running it, and every save of a project waits for the one before.
    """
    adapt = connection.ops.adapt_datetimefield_value
    with connection.cursor() as cursor:
        cursor.execute(sql, [adapt(value) if isinstance(value, datetime) else value for value in parameters])
        return int(cursor.rowcount)


def fetch_one(model: type[Stored], condition: str, *parameters: Any) -> Stored | None:
    sql = f"SELECT * FROM {model._meta.db_table} WHERE {condition}"
    return next(iter(model._default_manager.raw(sql, parameters)), None)


def fetch(sql: str, *parameters: Any) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        return list(cursor.fetchall())


def listed(ids: Iterable[int]) -> str:
    """What goes between the brackets of `IN ()`. Anything but an integer raises."""
    return ", ".join(f"{pk:d}" for pk in ids) or "NULL"


def bulk_insert(model: type[models.Model], names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Inserts plain tuples, many times faster than `bulk_create`. No defaults apply: name every required field."""
    fields: list[Any] = [model._meta.get_field(name) for name in names]
    quote = connection.ops.quote_name
    table = f"{quote(model._meta.db_table)} ({', '.join(quote(field.column) for field in fields)})"
    adapters: dict[int, Any] = {}
    for index, field in enumerate(fields):
        if isinstance(field, models.JSONField):
            adapters[index] = json.dumps
        elif isinstance(field, models.DateTimeField):
            adapters[index] = connection.ops.adapt_datetimefield_value

    def adapted(row: Sequence[Any]) -> list[Any]:
        values = list(row)
        for index, adapt in adapters.items():
            if values[index] is not None:
                values[index] = adapt(values[index])
        return values

    rows = iter(rows)
    first = list(islice(rows, 2))
    insert = f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(fields))})"
    cursor: Any
    with connection.cursor() as cursor:
        if len(first) == 1:
            # COPY takes two trips to the server.
            cursor.execute(insert, adapted(first[0]))
        elif connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {table} FROM STDIN") as copy:
                for row in chain(first, rows):
                    copy.write_row(adapted(row))
        else:
            cursor.executemany(insert, map(adapted, chain(first, rows)))


def insert_large(model: type[models.Model], **columns: int | str | bytes) -> None:
    """One row that holds megabytes. For PostgreSQL, Django would write them into the SQL, in hexadecimal."""
    if connection.vendor != "postgresql":
        model._default_manager.create(**columns)
        return
    sql = f"INSERT INTO {model._meta.db_table} ({', '.join(columns)}) VALUES ({', '.join(['%s'] * len(columns))})"
    connection.ensure_connection()
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        cursor.execute(sql, list(columns.values()), prepare=False)


def in_batches(ids: Iterable[int], size: int = 5000) -> Iterator[list[int]]:
    """Splits a list for `__in`, which SQLite limits in length."""
    ids = list(ids)
    for start in range(0, len(ids), size):
        yield ids[start : start + size]
