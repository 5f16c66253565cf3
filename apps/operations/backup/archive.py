"""The backup file, format 1: a ZIP archive of `manifest.json` and one member per table.

A table's member holds lines of JSON, each a list of rows, each row a list of values in the manifest's column order.
"""

import hashlib
import json
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import IO, Any, Self
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

PRODUCT = "riskpanel-backup"
FORMAT = 1
MANIFEST = "manifest.json"

Rows = list[list[Any]]


class BackupError(Exception):
    """Says why a backup cannot be made or restored."""


@dataclass(frozen=True)
class Table:
    model: str
    columns: list[str]
    rows: int
    sha256: str
    last_id: int | None  # The highest id ever given out, which a deleted row may have had.


@dataclass(frozen=True)
class Manifest:
    release: str
    created: str
    migrations: list[tuple[str, str]]
    tables: list[Table]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables)


def _member(model: str) -> str:
    return f"tables/{model}.jsonl"


class Writer:
    def __init__(self, file: IO[bytes]) -> None:
        self.zip = ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.zip.close()

    def add(self, model: str, columns: list[str], batches: Iterable[Rows], last_id: int | None) -> Table:
        digest, count = hashlib.sha256(), 0
        with self.zip.open(_member(model), "w", force_zip64=True) as member:
            for rows in batches:
                line = json.dumps(rows, separators=(",", ":")).encode() + b"\n"
                member.write(line)
                digest.update(line)
                count += len(rows)
        return Table(model, columns, count, digest.hexdigest(), last_id)

    def finish(self, manifest: Manifest) -> None:
        """The manifest comes last, so a backup that was cut short has none."""
        self.zip.writestr(MANIFEST, json.dumps({"product": PRODUCT, "format": FORMAT, **asdict(manifest)}, indent=1))


@contextmanager
def _damage(place: str) -> Iterator[None]:
    try:
        yield
    except (BadZipFile, zlib.error, EOFError, KeyError, OSError, RuntimeError, TypeError, ValueError) as error:
        raise BackupError(f"The file is damaged, or is not a Riskpanel backup: {place} cannot be read.") from error


class Reader:
    def __init__(self, file: IO[bytes]) -> None:
        with _damage("its list of contents"):
            self.zip = ZipFile(file)
            found = json.loads(self.zip.read(MANIFEST))
            if found["product"] != PRODUCT:
                raise ValueError(found["product"])
            if found["format"] != FORMAT:
                raise BackupError(f"The backup has format {found['format']}, and this release reads format {FORMAT}.")
            migrations = [(str(app), str(name)) for app, name in found["migrations"]]
            tables = [Table(**table) for table in found["tables"]]
            self.manifest = Manifest(found["release"], found["created"], migrations, tables)

    def verify(self) -> None:
        for table in self.manifest.tables:
            digest = hashlib.sha256()
            with _damage(f"the table {table.model}"), self.zip.open(_member(table.model)) as member:
                while block := member.read(1 << 20):
                    digest.update(block)
            if digest.hexdigest() != table.sha256:
                raise BackupError(f"The file is damaged: the table {table.model} does not match its checksum.")

    def rows(self, table: Table) -> Iterator[list[Any]]:
        with _damage(f"the table {table.model}"), self.zip.open(_member(table.model)) as member:
            for line in member:
                yield from json.loads(line)
