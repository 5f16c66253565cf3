import json
import socket

import pytest
from django.core.management import CommandError, call_command

from apps.operations import preparation, web
from tests.processes import site_environment


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(CommandError, match=f"Port {port} is in use"):
            web.listen("127.0.0.1", port)


@pytest.mark.parametrize(
    "arguments", [["worker"], ["scheduler"], ["serve", "--processes", "2"]], ids=lambda arguments: arguments[0]
)
def test_separate_processes_need_redis(settings, arguments):
    settings.REDIS_URL = ""
    with pytest.raises(CommandError, match="REDIS_URL"):
        call_command(*arguments)


@pytest.mark.parametrize("variable", ["DATABASE_URL", "REDIS_URL"])
def test_a_malformed_address_is_named_without_a_traceback(riskpanel, tmp_path, variable):
    done = riskpanel("serve", environment=site_environment(tmp_path, **{variable: "nonsense"}), text=True)
    assert done.returncode == 1
    assert done.stderr.startswith(f"error: {variable} must be like")


def test_static_files_are_collected_again_only_when_one_has_changed(settings, tmp_path):
    source = tmp_path / "source" / "site.json"
    source.parent.mkdir()
    source.write_text("1")
    settings.STATICFILES_FINDERS = ["django.contrib.staticfiles.finders.FileSystemFinder"]
    settings.STATICFILES_DIRS, settings.STATIC_ROOT = [source.parent], tmp_path / "collected"
    preparation.collect_static()
    untouched = settings.STATIC_ROOT / "untouched"
    untouched.touch()

    preparation.collect_static()
    assert untouched.exists()

    source.write_text("22")
    preparation.collect_static()
    assert not untouched.exists()
    assert json.loads((settings.STATIC_ROOT / "site.json").read_text()) == 22


@pytest.mark.django_db
def test_an_older_release_refuses_a_database_that_a_later_one_migrated():
    preparation.MigrationExecutor(preparation.connection).recorder.record_applied("accounts", "9999_future")
    with pytest.raises(CommandError, match=r"later release.*accounts\.9999_future"):
        preparation.migrate()


def test_output_is_utf8_whatever_the_console_speaks(riskpanel, tmp_path):
    sheet = tmp_path / "sheet.csv"
    sheet.write_text("Failure mode,S,O,D\n漏れ α,8,3,4\n", encoding="utf-8")
    done = riskpanel("rank", sheet, environment=site_environment(tmp_path, PYTHONIOENCODING="cp1252"))
    assert (done.returncode, "漏れ α" in done.stdout.decode()) == (0, True)
