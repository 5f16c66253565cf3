import hashlib
import io
import json
import stat
from concurrent.futures import ThreadPoolExecutor
from zipfile import ZipFile

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from apps.accounts.models import User
from apps.operations.backup.archive import BackupError, Writer
from apps.operations.backup.restoring import restore
from apps.operations.backup.saving import save
from apps.operations.demo import cases, loading
from apps.projects.models import Project
from apps.worksheets.models import Line
from tests.cast import Team
from tests.operations.sites import contents, fill_empty_tables, small_site
from tests.processes import site_environment

pytestmark = pytest.mark.django_db(transaction=True)


def backup():
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def empty_the_site():
    call_command("flush", interactive=False)


def rewritten(data, table=None, rows=None, *, reseal=True, **changes):
    """The backup with other values in its manifest, or with `rows(old)` for a table."""
    with ZipFile(io.BytesIO(data)) as old:
        members = {name: old.read(name) for name in old.namelist()}
    manifest = json.loads(members["manifest.json"]) | changes
    if table:
        name = f"tables/{table}.jsonl"
        members[name] = json.dumps(rows(json.loads(members[name]))).encode()
        if reseal:
            entry = next(entry for entry in manifest["tables"] if entry["model"] == table)
            entry["sha256"] = hashlib.sha256(members[name]).hexdigest()
    file = io.BytesIO()
    with ZipFile(file, "w") as new:
        for name, content in (members | {"manifest.json": json.dumps(manifest)}).items():
            new.writestr(name, content)
    return file.getvalue()


def test_every_table_survives_the_way_to_a_new_sqlite_site_and_back(riskpanel, tmp_path):
    """Where the tests run on PostgreSQL, the way back is that of a trial that becomes a deployment."""
    loading.load()
    manager, project = User.objects.get(username="demo-manager"), Project.objects.get(name=cases.CSTN.name)
    api = Team(project.pk, {"manager": manager}).api("manager")
    answers = [api.get(route).json() for route in ("ranking/", "ranking/?baseline=approved", "actions/")]
    fill_empty_tables()
    before, trial = contents(), site_environment(tmp_path / "trial")
    assert all(before.values())

    restored = riskpanel("restore", "-", environment=trial, input=backup())
    assert restored.returncode == 0, restored.stderr
    (tmp_path / "trial.zip").write_bytes(riskpanel("backup", "-", environment=trial, check=True).stdout)
    empty_the_site()
    call_command("restore", tmp_path / "trial.zip")

    assert contents() == before
    assert [api.get(route).json() for route in ("ranking/", "ranking/?baseline=approved", "actions/")] == answers
    assert answers[0]["count"] == answers[1]["count"] == 13
    assert api.post("/api/v1/projects/", {"name": "New"}).json()["id"] > before["projects.project"][-1][0]


def test_a_backup_holds_one_moment_and_does_not_hold_up_a_writer(monkeypatch):
    team, lines = small_site()
    before, add = contents(), Writer.add

    def write():
        team.rate("second-expert", {team.add_lines(1)[0]: (5, 5, 5), lines[0]: (1, 1, 1)})
        connection.close()

    def add_then_let_somebody_write(writer, model, *arguments):
        table = add(writer, model, *arguments)
        if model in ("accounts.user", "history.event", "projects.project"):
            with ThreadPoolExecutor() as elsewhere:
                elsewhere.submit(write).result(30)
        return table

    monkeypatch.setattr(Writer, "add", add_then_let_somebody_write)
    data = backup()
    assert Line.objects.count() == len(lines) + 3
    empty_the_site()
    restore(io.BytesIO(data))
    assert contents() == before


def test_a_damaged_file_is_refused_and_changes_nothing():
    small_site()
    data = backup()
    empty_the_site()
    before = contents()
    flipped = bytearray(data)
    flipped[data.index(b"tables/ratings.rating.jsonl") + 60] ^= 0xFF
    damaged = [
        (b"", "not a Riskpanel backup"),
        (data[: len(data) // 2], "damaged"),
        (bytes(flipped), r"damaged.*ratings\.rating"),
        (rewritten(data, product="another"), "not a Riskpanel backup"),
        (rewritten(data, format=2), "has format 2, and this release reads format 1"),
        (rewritten(data, migrations=[["accounts", "9999_future"]]), r"later release.*accounts\.9999_future"),
        (rewritten(data, tables=[]), "damaged"),
        (rewritten(data, "ratings.rating", lambda rows: rows[1:], reseal=False), "does not match its checksum"),
        # These pass the checksums, and so fail with half the tables loaded.
        (rewritten(data, "ratings.rating", lambda rows: rows[1:]), r"ratings\.rating has 5 rows, not 6"),
        (rewritten(data, "projects.project", lambda rows: [[0, *rows[0][1:]]]), "database refuses"),
    ]
    for file, message in damaged:
        with pytest.raises(BackupError, match=message):
            restore(io.BytesIO(file))
        assert contents() == before


def test_a_database_in_use_is_refused_and_left_as_it_is(tmp_path):
    small_site()
    call_command("backup", tmp_path / "site.zip")
    empty_the_site()
    User.objects.create(username="administrator")
    before = contents()
    with pytest.raises(CommandError, match=r"in use.*\nNothing was changed"):
        call_command("restore", tmp_path / "site.zip")
    assert contents() == before


def test_the_id_of_a_deleted_row_is_not_given_out_again():
    deleted = User.objects.create(username="leaver").pk
    User.objects.all().delete()
    data = backup()
    empty_the_site()
    restore(io.BytesIO(data))
    assert User.objects.create(username="newcomer").pk == deleted + 1


def test_a_backup_is_private_and_replaces_only_an_earlier_backup(tmp_path):
    file, other = tmp_path / "site.zip", tmp_path / "worksheet.csv"
    other.write_text("Ref")
    for _ in range(2):
        call_command("backup", file)
    with pytest.raises(CommandError, match="is not a backup"):
        call_command("backup", other)
    with pytest.raises(CommandError, match="Cannot write"):
        call_command("backup", tmp_path / "missing" / "site.zip")
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert (other.read_text(), set(tmp_path.iterdir())) == ("Ref", {file, other})


def test_a_backup_that_fails_leaves_the_earlier_one(tmp_path, monkeypatch):
    def run_out_of_room(*arguments):
        raise OSError(28, "No space left on device")

    file = tmp_path / "site.zip"
    call_command("backup", file)
    earlier = file.read_bytes()
    monkeypatch.setattr(Writer, "finish", run_out_of_room)
    with pytest.raises(CommandError, match="No space left"):
        call_command("backup", file)
    assert (file.read_bytes(), list(tmp_path.iterdir())) == (earlier, [file])


def test_a_backup_with_an_older_schema_is_migrated():
    """It stands for a release that had accounts and nothing else."""
    User.objects.create(username="administrator")
    data = backup()
    manifest = json.loads(ZipFile(io.BytesIO(data)).read("manifest.json"))
    older = ("accounts", "auth", "contenttypes")
    data = rewritten(
        data,
        migrations=[key for key in manifest["migrations"] if key[0] in older],
        tables=[table for table in manifest["tables"] if table["model"].split(".")[0] in older],
    )
    empty_the_site()
    restore(io.BytesIO(data))
    assert User.objects.get().username == "administrator"
    assert small_site()[0].project.ranking_settings.alpha == 0.7
