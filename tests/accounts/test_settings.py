import os
import runpy
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.core.exceptions import ImproperlyConfigured

from config.settings import environment
from config.settings.secret import stored_key


def settings_for(monkeypatch, url):
    monkeypatch.setattr(environment, "SITE_URL", url)
    return runpy.run_module("config.settings.security", run_name="fresh")


pytestmark = pytest.mark.filterwarnings("ignore:.*found in sys.modules")


def test_those_who_start_together_get_one_private_key(tmp_path):
    together = Barrier(8)

    def start(_):
        together.wait()
        return stored_key(tmp_path / "secret-key")

    with ThreadPoolExecutor(8) as pool:
        [key] = set(pool.map(start, range(8)))
    [file] = tmp_path.iterdir()
    assert len(key) >= 50
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


def test_the_key_may_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("RISKPANEL_SECRET_KEY", "$chosen by the operator")
    assert settings_for(monkeypatch, "")["SECRET_KEY"] == "$chosen by the operator"


def test_an_https_site_passes_the_deployment_check(tmp_path):
    variables = os.environ | {
        "DJANGO_SETTINGS_MODULE": "config.settings",
        "RISKPANEL_DATA_DIR": str(tmp_path),
        "RISKPANEL_URL": "https://fmea.plant.example",
    }
    del variables["DJANGO_ALLOW_ASYNC_UNSAFE"]
    command = [sys.executable, "manage.py", "check", "--deploy", "--fail-level", "WARNING"]
    result = subprocess.run(command, env=variables, capture_output=True, text=True)
    assert "no issues (0 silenced)" in result.stdout, result.stderr


def test_behind_a_tls_proxy_only_the_sites_own_address_is_served(client, db, settings, monkeypatch):
    for name, value in settings_for(monkeypatch, "https://fmea.plant.example:8443").items():
        if name.startswith(("SECURE_", "CSRF_", "ALLOWED_HOSTS")):
            setattr(settings, name, value)
    proxied = {"Host": "fmea.plant.example:8443", "X-Forwarded-Proto": "https"}
    assert client.get("/accounts/login/", headers=proxied).cookies["csrftoken"]["secure"]
    assert client.get("/accounts/login/", headers=proxied | {"Host": "other.example"}).status_code == 400
    plain = client.get("/accounts/login/", headers={"Host": "localhost"})
    assert plain["Location"] == "https://fmea.plant.example:8443/accounts/login/"
    assert client.get("/healthz", headers={"Host": "localhost"}).status_code != 301


@pytest.mark.parametrize("url", ["fmea.plant.example", "https://plant.example/fmea"])
def test_a_mistaken_address_is_explained(monkeypatch, url):
    with pytest.raises(ImproperlyConfigured, match="RISKPANEL_URL must be like"):
        settings_for(monkeypatch, url)


def test_pages_may_load_and_send_only_to_this_site(client, db):
    policy = client.get("/accounts/login/")["Content-Security-Policy"].split("; ")
    assert {"default-src 'self'", "form-action 'self'", "frame-ancestors 'none'"} <= set(policy)
    assert "unsafe" not in str(policy)
