"""Moves a table's rows out of and into either database, as values that JSON holds exactly."""

from base64 import b64decode, b64encode
from collections.abc import Callable, Iterable, Iterator
from datetime import timedelta
from itertools import islice
from typing import Any

from django.apps.registry import Apps
from django.db import connection, models
from django.db.models.functions import Cast

from apps.operations.backup.archive import Rows

Model = type[models.Model]
Converter = Callable[[Any], Any]

# Nobody stays signed in across a restore, the API's rate limits start afresh, and so do the notes of posted forms.
TRANSIENT = {"sessions.session", "accounts.usage", "core.submission", "core.draft"}
MICROSECOND = timedelta(microseconds=1)
WRITTEN_AS_TEXT = (models.DateField, models.TimeField, models.DecimalField, models.UUIDField)


def all_tables(apps: Apps) -> list[Model]:
    found = apps.get_models(include_auto_created=True)
    stored = (model for model in found if model._meta.managed and not model._meta.proxy)
    return sorted(stored, key=lambda model: model._meta.label_lower)


def saved_tables(apps: Apps) -> list[Model]:
    return [model for model in all_tables(apps) if model._meta.label_lower not in TRANSIENT]


def _fields(model: Model) -> list[Any]:
    return [field for field in model._meta.local_concrete_fields if not field.generated]


def columns(model: Model) -> list[str]:
    return [field.attname for field in _fields(model)]


def _stored_as(field: Any) -> Any:
    return _stored_as(field.target_field) if field.is_relation else field


def _encoder(field: Any) -> Converter | None:
    if isinstance(field, models.BinaryField):
        return lambda value: b64encode(value).decode()
    if isinstance(field, models.DurationField):
        return lambda value: value // MICROSECOND
    return str if isinstance(field, WRITTEN_AS_TEXT) else None


def _decoder(field: Any) -> Converter | None:
    if isinstance(field, models.BinaryField):
        return b64decode
    if isinstance(field, models.DurationField):
        return lambda value: field.get_db_prep_value(value * MICROSECOND, connection)
    if isinstance(field, WRITTEN_AS_TEXT) and connection.vendor == "sqlite":  # PostgreSQL reads the text itself.
        return lambda value: field.get_db_prep_save(field.to_python(value), connection)
    return None


def _converted(rows: Iterable[Any], fields: list[Any], choose: Callable[[Any], Converter | None]) -> Iterator[Any]:
    converters = [(index, convert) for index, field in enumerate(fields) if (convert := choose(_stored_as(field)))]
    for row in map(list, rows):
        for index, convert in converters:
            if row[index] is not None:
                row[index] = convert(row[index])
        yield row


def read(model: Model) -> Iterator[Rows]:
    fields = _fields(model)
    # JSON travels as its text: that is quicker, and tells JSON's null from the database's.
    selected = [
        Cast(field.attname, models.TextField()) if isinstance(field, models.JSONField) else field.attname
        for field in fields
    ]
    # A blob may be a large project's whole result, or an uploaded file.
    size = 1 if any(isinstance(field, models.BinaryField) for field in fields) else 1000
    found = model._base_manager.order_by("pk").values_list(*selected).iterator(chunk_size=size)
    rows = _converted(found, fields, _encoder)
    while batch := list(islice(rows, size)):
        yield batch


def write(model: Model, names: list[str], rows: Iterable[list[Any]]) -> None:
    """Unlike `bulk_insert`, takes JSON and times as the text that `read` gave."""
    fields: list[Any] = [model._meta.get_field(name) for name in names]
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(quote(field.column) for field in fields)})"
    rows = _converted(rows, fields, _decoder)
    cursor: Any
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(fields))})", rows)
            return
        with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)


def _sequence(model: Model) -> str | None:
    """PostgreSQL's name for the sequence, or SQLite's key for it in `sqlite_sequence`."""
    field = model._meta.auto_field
    if field is None or connection.vendor == "sqlite":
        return model._meta.db_table if field else None
    with connection.cursor() as cursor:
        table = connection.ops.quote_name(model._meta.db_table)
        cursor.execute("SELECT pg_get_serial_sequence(%s, %s)", [table, field.column])
        return cursor.fetchone()[0]


def last_id(model: Model) -> int | None:
    if not (sequence := _sequence(model)):
        return None
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT MAX(seq) FROM sqlite_sequence WHERE name = %s", [sequence])
        else:
            cursor.execute(f"SELECT CASE WHEN is_called THEN last_value ELSE last_value - 1 END FROM {sequence}")
        used = cursor.fetchone()[0]
    return max(used or 0, model._base_manager.aggregate(highest=models.Max("pk"))["highest"] or 0)


def set_last_id(model: Model, last: int) -> None:
    sequence = _sequence(model)
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [sequence])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [sequence, last])
        else:
            cursor.execute(f"ALTER SEQUENCE {sequence} RESTART WITH {int(last) + 1}")  # Unlike setval, it rolls back.
