"""Every connection that Riskpanel makes, against TLS servers on loopback with a throw-away authority's certificates."""

import io
import os
import shutil
import ssl
import tempfile
from contextlib import ExitStack, closing
from ipaddress import ip_network
from pathlib import Path
from threading import Thread

import kombu
import psycopg
import pytest
import trustme
from django.core.management import CommandError, call_command
from django.db.utils import ConnectionHandler

from apps.webhooks import transport
from tests.accounts.conftest import who
from tests.accounts.provider import CLIENT_ID, CLIENT_SECRET, Provider, sign_on
from tests.drill.servers import PostgreSQL, Redis, free_port
from tests.mail_server import mail_server
from tests.processes import site_environment
from tests.variables import read_settings, use_settings
from tests.webhooks.receiver import Receiver

pytestmark = pytest.mark.filterwarnings("ignore:Requiring AUTH while not requiring TLS", "ignore:Session.login_data")


class Plant:
    """An authority, and a server's certificate from it."""

    def __init__(self, folder, host):
        self.folder, self.ca_file, self.server_file = folder, str(folder / "plant ca.pem"), folder / "server.pem"
        authority = trustme.CA()
        authority.cert_pem.write_to_path(self.ca_file)
        authority.issue_cert(host).private_key_and_cert_chain_pem.write_to_path(self.server_file)
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.tls.load_cert_chain(self.server_file)


@pytest.fixture
def start(request, settings, monkeypatch):
    """`start(kind)` starts a server and gives `(plant, connects)`. `connects(**variables)` tries it, as such a site."""
    for name in ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "PGSSLMODE", "PGSSLROOTCERT"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ExitStack() as stack:

        def start_server(kind, host="127.0.0.1"):
            # Not pytest's folder, which PostgreSQL's own user may not enter.
            plant = Plant(Path(stack.enter_context(tempfile.TemporaryDirectory())), host)
            variables, attempt = SERVERS[kind](plant, stack, request)

            def connects(query=None, **more):
                given = {name: url.partition("?")[0] + query for name, url in variables.items()} if query else variables
                found = read_settings(plant.folder / "data", **given | more)
                use_settings(settings, found, "CA_FILE", "EMAIL_", "MAIL_", "DEFAULT_FROM", "OIDC_", "SOCIALACCOUNT_")
                with monkeypatch.context() as environment:
                    for name, value in more.items():
                        environment.setenv(name, value)
                    return attempt(found)

            connects.variables = variables
            return plant, connects

        yield start_server


def passes_check(attempt, refusal):
    """False if the certificate was refused. Any other failure fails the test."""
    try:
        attempt()
    except refusal as error:
        assert "certificate" in str(error)
        return False
    return True


def mail(security):
    def start_mail(plant, stack, request):
        _, variables = stack.enter_context(mail_server(security, plant.tls))
        send = lambda: call_command("sendtestemail", "planner@plant.example", stdout=io.StringIO())  # noqa: E731
        return variables, lambda found: passes_check(send, CommandError)

    return start_mail


def webhook(plant, stack, request):
    receiver = stack.enter_context(closing(Receiver()))
    receiver.tls = plant.tls
    request.getfixturevalue("settings").WEBHOOK_NETWORKS = [ip_network("127.0.0.1")]
    url = receiver.url.replace("http:", "https:")
    return {}, lambda found: passes_check(lambda: transport.post(url, b"{}", {}), transport.Unreachable)


def single_sign_on(plant, stack, request):
    provider, client = stack.enter_context(Provider(plant.tls)), request.getfixturevalue("client")
    Thread(target=provider.serve_forever, args=[0.01], daemon=True).start()
    stack.callback(provider.shutdown)

    def attempt(found):
        if client.post("/accounts/oidc/sso/login/").status_code == 401:
            assert "CERTIFICATE_VERIFY_FAILED" in request.getfixturevalue("caplog").text
            return False
        sign_on(client, ca_file=plant.ca_file)
        return who(client) == "planner"

    request.getfixturevalue("caplog")
    variables = {"ISSUER": provider.url, "CLIENT_ID": CLIENT_ID, "CLIENT_SECRET": CLIENT_SECRET}
    return {f"RISKPANEL_OIDC_{name}": value for name, value in variables.items()}, attempt


def redis(plant, stack, request):
    server, port = stack.enter_context(closing(Redis(plant.folder))), free_port()
    server.command += ["--tls-port", port, "--tls-auth-clients", "no"]
    server.command += ["--tls-cert-file", plant.server_file, "--tls-key-file", plant.server_file]
    server.start()

    def attempt(found):
        with kombu.Connection(found["CELERY_BROKER_URL"]) as broker:
            return passes_check(lambda: broker.ensure_connection(max_retries=0), kombu.exceptions.OperationalError)

    return {"REDIS_URL": f"rediss://127.0.0.1:{port}/0"}, attempt


def postgresql(plant, stack, request):
    server = stack.enter_context(closing(PostgreSQL(plant.folder)))
    plant.server_file.chmod(0o600)
    if os.geteuid() == 0:
        shutil.chown(plant.server_file, "nobody")
    server.command += ["-l", f"--ssl_cert_file={plant.server_file}", f"--ssl_key_file={plant.server_file}"]
    server.start()

    def attempt(found):
        def connect():
            with psycopg.connect(**ConnectionHandler(found["DATABASES"])["default"].get_connection_params()) as opened:
                assert opened.pgconn.ssl_in_use

        return passes_check(connect, psycopg.OperationalError)

    return {"DATABASE_URL": f"{server.url}?sslmode=verify-full"}, attempt


SERVERS = {
    "mail by starttls": mail("starttls"),
    "mail by tls": mail("tls"),
    "webhook": webhook,
    "single sign-on": single_sign_on,
    "redis": redis,
    "postgresql": postgresql,
}
# The run on PostgreSQL and Redis is the one that has those programs.
KINDS = [pytest.param(kind, marks=[pytest.mark.worker] * (kind in ("redis", "postgresql"))) for kind in SERVERS]


@pytest.fixture
def other_authority(tmp_path):
    return Plant(tmp_path, "127.0.0.1").ca_file


@pytest.mark.parametrize("kind", KINDS)
def test_a_plants_certificate_is_refused_until_its_authority_is_named(db, start, kind, other_authority):
    plant, connects = start(kind)
    assert not connects()
    assert not connects(RISKPANEL_CA_FILE=other_authority)
    assert connects(RISKPANEL_CA_FILE=plant.ca_file)


@pytest.mark.parametrize("kind", KINDS)
def test_a_certificate_for_another_host_is_refused(db, start, kind):
    plant, connects = start(kind, "other.test")
    assert not connects(RISKPANEL_CA_FILE=plant.ca_file)


@pytest.mark.parametrize(
    ("kind", "variable"),
    [
        ("mail by starttls", "SSL_CERT_FILE"),
        ("webhook", "SSL_CERT_FILE"),
        ("single sign-on", "SSL_CERT_FILE"),
        ("single sign-on", "REQUESTS_CA_BUNDLE"),
        pytest.param("redis", "SSL_CERT_FILE", marks=pytest.mark.worker),
        pytest.param("postgresql", "PGSSLROOTCERT", marks=pytest.mark.worker),
    ],
)
def test_the_libraries_own_variables_still_count(db, start, kind, variable, other_authority):
    plant, connects = start(kind)
    assert connects(**{variable: plant.ca_file}, RISKPANEL_CA_FILE=other_authority)


@pytest.mark.worker
def test_the_redis_address_may_say_otherwise(start):
    plant, connects = start("redis", "other.test")
    assert connects("?ssl_cert_reqs=none")
    assert connects("?ssl_cert_reqs=CERT_NONE")
    assert connects(f"?ssl_check_hostname=false&ssl_ca_certs={plant.ca_file}")
    assert not connects("?ssl_check_hostname=false")


@pytest.mark.worker
def test_naming_an_authority_does_not_cost_an_unchecked_database_its_encryption(start, other_authority):
    _, connects = start("postgresql")
    assert connects("?sslmode=prefer", RISKPANEL_CA_FILE=other_authority)
    assert connects("?sslmode=require", RISKPANEL_CA_FILE=other_authority)


@pytest.mark.worker
def test_a_worker_says_why_it_refuses_redis_and_connects_once_it_has_the_authority(start, launch, tmp_path):
    plant, connects = start("redis")
    environment, heartbeat = site_environment(tmp_path, **connects.variables), tmp_path / "heartbeat"
    launch("worker", "--heartbeat", heartbeat, environment=environment).wait_for("certificate verify failed")
    assert not heartbeat.exists()
    trusting = launch(
        "worker", "--heartbeat", heartbeat, environment=environment | {"RISKPANEL_CA_FILE": plant.ca_file}
    )
    trusting.wait_until(heartbeat.exists, "the worker connected")
    assert "certificate" not in trusting.output
