"""What the containers are given, by `docker compose config`, which needs no Docker engine."""

import json
import os
import re
import shutil
import subprocess
from functools import cache

import pytest

from tests.processes import ROOT
from tests.variables import read_settings

SERVICES = ("web", "worker", "scheduler")
AWKWARD = 'pa$$word$x #1 "ü\\n'


@cache
def compose_command():
    """Of Compose 2 or later. Only those have `version --format`."""
    for command in (["docker", "compose"], ["docker-compose"]):
        asking = [*command, "version", "--format", "json"]
        if shutil.which(command[0]) and not subprocess.run(asking, capture_output=True).returncode:
            return command
    return None


@pytest.fixture
def configure(tmp_path):
    """Fills in the example's own lines, as an operator would, and gives the services."""
    if not compose_command():
        pytest.skip("needs Docker Compose 2 or later")
    for name in ("docker-compose.yml", "compose.env"):
        shutil.copy(ROOT / name, tmp_path)

    def run(shell=None, **values):
        text = (ROOT / ".env.example").read_text()
        for name, value in {"POSTGRES_PASSWORD": "secret", **values}.items():
            line = re.search(rf"^#?{name}=('?).*$", text, re.MULTILINE)
            text = text.replace(line[0], f"{name}={line[1]}{value}{line[1]}")
        (tmp_path / ".env").write_text(text, encoding="utf-8")
        environment = {name: os.environ[name] for name in ("PATH", "HOME")} | (shell or {})
        command = [*compose_command(), "config", "--format", "json"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")
        assert (done.returncode, done.stderr) == (0, "")
        # The output is itself a Compose file, in which each $ is doubled.
        return json.loads(done.stdout.replace("$$", "$"))["services"]

    return run


def given(services, name):
    [value] = {services[service]["environment"][name] for service in SERVICES}
    return value


def test_by_default_the_site_uses_composes_own_servers_whatever_the_shell_says(configure, tmp_path):
    services = configure(shell={"DATABASE_URL": "postgres://another.test/application"})
    found = read_settings(tmp_path / "data", **services["web"]["environment"])
    assert (found["DATABASES"]["default"]["HOST"], found["REDIS_URL"]) == ("postgres", "redis://redis:6379/0")
    assert (found["CA_FILE"], found["WARNINGS"]) == ("", [])


def test_the_env_file_may_name_other_servers(configure):
    urls = {"DATABASE_URL": "postgres://fmea:a$b@db.test/fmea", "REDIS_URL": "rediss://:a$b@redis.test/2"}
    services = configure(**urls)
    assert {name: given(services, name) for name in urls} == urls


def test_every_secret_arrives_whole(configure):
    names = ["POSTGRES_PASSWORD", "RISKPANEL_MAIL_PASSWORD", "RISKPANEL_OIDC_CLIENT_SECRET", "RISKPANEL_SECRET_KEY"]
    services = configure(**dict.fromkeys(names, AWKWARD))
    assert {given(services, name) for name in [*names, "PGPASSWORD"]} == {AWKWARD}
    assert services["postgres"]["environment"]["POSTGRES_PASSWORD"] == AWKWARD


def test_the_plants_authority_is_mounted_where_the_setting_points(configure, tmp_path):
    services = configure(RISKPANEL_CA_FILE="plant-ca.pem")
    for service in SERVICES:
        mounts = {volume["target"]: volume["source"] for volume in services[service]["volumes"]}
        assert mounts[given(services, "RISKPANEL_CA_FILE")] == str(tmp_path / "plant-ca.pem")
