"""Each variable works, or the start says what is wrong with it."""

import re

import pytest
from django.core.exceptions import ImproperlyConfigured

from tests.processes import ROOT, site_environment
from tests.variables import read_settings

MAIL = {
    "RISKPANEL_MAIL_HOST": "smtp.plant.example",
    "RISKPANEL_MAIL_FROM": "fmea@plant.example",
    "RISKPANEL_URL": "https://fmea.plant.example",
}
SSO = {"RISKPANEL_OIDC_ISSUER": "https://login.plant.example", "RISKPANEL_OIDC_CLIENT_ID": "riskpanel"}


def documented():
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    return set(re.findall(r"RISKPANEL_[A-Z_]+[A-Z]", manual))


def test_the_manual_and_the_settings_name_the_same_variables(tmp_path):
    read = read_settings(tmp_path)["variables"]._known
    assert {name for name in read if name.startswith("RISKPANEL_")} == documented()


def test_an_empty_variable_counts_as_unset(tmp_path):
    def plain(found):
        return {name: value for name, value in found.items() if name.isupper()}

    names = documented() - {"RISKPANEL_DATA_DIR", "RISKPANEL_WEBHOOK_INTERNET"} | {"DATABASE_URL", "REDIS_URL"}
    assert plain(read_settings(tmp_path, **dict.fromkeys(names, ""))) == plain(read_settings(tmp_path))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("RISKPANEL_API_RATE", "12,000"),
        ("RISKPANEL_API_RATE", "-1"),
        ("RISKPANEL_CA_FILE", "missing.pem"),
        ("RISKPANEL_CA_FILE", __file__),
        ("RISKPANEL_CA_FILE", str(ROOT)),
        ("RISKPANEL_DATA_DIR", __file__),
        ("RISKPANEL_DATA_DIR", "~no-such-account/data"),
        ("RISKPANEL_DEBUG", "ture"),
        ("RISKPANEL_LOG_LEVEL", "verbose"),
        ("RISKPANEL_MAIL_FROM", "Riskpanel"),
        ("RISKPANEL_MAIL_HOST", "smtp.plant.example:587"),
        ("RISKPANEL_MAIL_PORT", "70000"),
        ("RISKPANEL_MAIL_PORT", "smtp"),
        ("RISKPANEL_MAIL_SECURITY", "ssl"),
        ("RISKPANEL_OIDC_CLIENT_ID", ""),
        ("RISKPANEL_OIDC_ISSUER", "login.plant.example"),
        ("RISKPANEL_OIDC_NEW_ACCOUNTS", "enabled"),
        ("RISKPANEL_PROXIES", "10.0.0.1"),
        ("RISKPANEL_SESSION_HOURS", "0"),
        ("RISKPANEL_SESSION_HOURS", "8h"),
        ("RISKPANEL_SESSION_HOURS", "9" * 12),
        ("RISKPANEL_SIGN_IN_ATTEMPTS", "0"),
        ("RISKPANEL_TIME_ZONE", "Europe"),
        ("RISKPANEL_TIME_ZONE", "Europe/Munich"),
        ("RISKPANEL_URL", ""),
        ("RISKPANEL_URL", "https://[::1"),
        ("RISKPANEL_URL", "https://fmea.plant.example:port"),
        ("RISKPANEL_URL", "https://fmea.plant.example?site=1"),
        ("RISKPANEL_URL", "https://qualität.example"),
        ("RISKPANEL_WEBHOOK_INTERNET", "allow"),
        ("RISKPANEL_WEBHOOK_NETWORKS", "mes.plant.example"),
        ("DATABASE_URL", "postgres://fmea:hunter/2@db.plant.example/fmea"),
        ("DATABASE_URL", "postgres://fmea:hunter2@db.plant.example/"),
        ("REDIS_URL", "redis://:hunter#2@redis.plant.example/0"),
        ("REDIS_URL", "redis://:hunter;2@redis.plant.example/0"),
        ("REDIS_URL", "redis://:hunter2@redis.plant.example/fmea"),
        ("REDIS_URL", "redis://:hunter2@redis.plant.example/0?db=1"),
        ("REDIS_URL", "rediss://:hunter2@redis.plant.example/0?ssl_cert_reqs=true"),
        ("REDIS_URL", "rediss://:hunter2@redis.plant.example/0?ssl_ca_file=ca.pem"),
    ],
)
def test_a_value_that_cannot_be_used_is_refused_by_name_and_no_password_is_shown(tmp_path, name, value):
    with pytest.raises(ImproperlyConfigured, match=name) as refusal:
        read_settings(tmp_path, **MAIL | SSO | {name: value})
    assert "hunter" not in str(refusal.value)


@pytest.mark.parametrize(
    ("variables", "setting", "expected"),
    [
        ({"RISKPANEL_HOSTS": "a.example, .b.example,"}, "ALLOWED_HOSTS", ["a.example", ".b.example"]),
        ({"RISKPANEL_TIME_ZONE": "Europe/Berlin\r"}, "TIME_ZONE", "Europe/Berlin"),
        ({"RISKPANEL_TIME_ZONE": "$ZONE", "ZONE": "Asia/Taipei"}, "TIME_ZONE", "Asia/Taipei"),
        ({"RISKPANEL_DEBUG": "On"}, "DEBUG", True),
        ({"RISKPANEL_WEBHOOK_INTERNET": "0"}, "WEBHOOK_INTERNET", False),
        ({"RISKPANEL_API_RATE": "0"}, "API_REQUESTS_PER_MINUTE", 0),
        (SSO | {"RISKPANEL_OIDC_DOMAINS": "@Plant.example, b.example"}, "OIDC_DOMAINS", ["plant.example", "b.example"]),
        (MAIL | {"RISKPANEL_MAIL_USER": "$fmea", "RISKPANEL_MAIL_PASSWORD": "x"}, "EMAIL_HOST_USER", "$fmea"),
        (MAIL | {"RISKPANEL_MAIL_USER": "x", "RISKPANEL_MAIL_PASSWORD": "$PATH "}, "EMAIL_HOST_PASSWORD", "$PATH "),
        (MAIL, "EMAIL_USE_TLS", True),
        (MAIL, "EMAIL_PORT", 587),
        (MAIL | {"RISKPANEL_MAIL_SECURITY": "TLS"}, "EMAIL_PORT", 465),
        ({"REDIS_URL": "redis://a.test;redis://b.test/1"}, "CELERY_BROKER_URL", "redis://a.test;redis://b.test/1"),
    ],
)
def test_a_value_is_read_as_it_was_meant(tmp_path, variables, setting, expected):
    found = read_settings(tmp_path, **variables)
    value = found[setting][-len(expected) :] if setting == "ALLOWED_HOSTS" else found[setting]
    assert (value, found["WARNINGS"]) == (expected, [])


@pytest.mark.parametrize(("written", "password"), [("$a+b%23c%2F%C3%BC", "$a+b#c/ü"), ("a#b", "a#b"), ("a@b", "a@b")])
def test_a_database_password_keeps_its_signs(tmp_path, written, password):
    url = f"postgres://fmea:{written}@db.plant.example/fmea?sslmode=verify-full"
    found = read_settings(tmp_path, DATABASE_URL=url)["DATABASES"]["default"]
    assert (found["PASSWORD"], found["OPTIONS"]["sslmode"]) == (password, "verify-full")


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"RISKPANEL_TIMEZONE": "Asia/Taipei"}, "Did you mean RISKPANEL_TIME_ZONE?"),
        ({"RISKPANEL_MAIL_FROM": "fmea@plant.example"}, "Without RISKPANEL_MAIL_HOST"),
        (MAIL | {"RISKPANEL_MAIL_USER": "fmea"}, "Without RISKPANEL_MAIL_PASSWORD"),
        ({"RISKPANEL_OIDC_DOMAINS": "plant.example"}, "Without RISKPANEL_OIDC_ISSUER"),
        (SSO | {"RISKPANEL_OIDC_DOMAINS": "*.plant.example"}, "*.plant.example admits nobody"),
        ({"RISKPANEL_HOSTS": "fmea:8000"}, "fmea:8000 matches no request"),
        ({"DATABASE_URL": "sqlite://"}, "names no file"),
        ({"DATABASE_URL": "", "REDIS_URL": "redis://redis.test/0"}, "kept in SQLite"),
        ({"CELERY_BROKER_URL": "redis://redis.test/0"}, "instead of REDIS_URL"),
    ],
)
def test_a_variable_that_does_not_do_what_it_seems_to_gets_a_warning(tmp_path, variables, words):
    [warning] = read_settings(tmp_path, **variables)["WARNINGS"]
    assert words in warning


def test_a_secret_key_that_cannot_be_read_is_named(tmp_path):
    (tmp_path / "secret-key").touch()
    with pytest.raises(ImproperlyConfigured, match="secret-key is empty"):
        read_settings(tmp_path)
    (tmp_path / "other" / "secret-key").mkdir(parents=True)
    with pytest.raises(ImproperlyConfigured, match="cannot keep a key in"):
        read_settings(tmp_path / "other")


def test_a_command_prints_the_warnings_and_goes_on(riskpanel, tmp_path):
    done = riskpanel("check", environment=site_environment(tmp_path, RISKPANEL_COLOUR="blue"), text=True)
    assert (done.returncode, done.stderr) == (0, "warning: RISKPANEL_COLOUR is not a setting, and is ignored.\n")
