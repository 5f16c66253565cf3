"""The guard on addresses. Only `network`'s receiver is ever connected to; other addresses are judged as text."""

import ssl
from datetime import UTC, datetime, timedelta
from ipaddress import ip_network

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.core.exceptions import ValidationError
from hypothesis import given
from hypothesis import strategies as st

from apps.webhooks import targets, transport
from tests.processes import site_environment

INSIDE = ["127.0.0.1", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1", "100.64.0.1", "224.0.0.1"]
INSIDE_V6 = ["::1", "::", "fe80::1%eth0", "fd00::1", "ff02::1", "::ffff:10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::"]


def post(url):
    return transport.post(url, b"{}", {})


def test_only_public_addresses_are_permitted_until_the_operator_adds_a_network(settings):
    settings.WEBHOOK_INTERNET = True
    assert not list(filter(targets.permitted, INSIDE + INSIDE_V6))
    assert targets.permitted("11.0.0.1")
    settings.WEBHOOK_INTERNET, settings.WEBHOOK_NETWORKS = False, [ip_network("10.1.0.0/16")]
    assert list(filter(targets.permitted, [*INSIDE, *INSIDE_V6, "11.0.0.1"])) == ["10.1.2.3"]


def test_the_tests_themselves_can_send_nowhere_and_look_nothing_up(network, tmp_path):
    with pytest.raises(transport.Unreachable, match="RISKPANEL_WEBHOOK_NETWORKS"):
        post("https://mes.test/")
    assert (network.lookups, network.receiver.connections) == ([], 0)
    child = site_environment(tmp_path)
    assert (child["RISKPANEL_WEBHOOK_INTERNET"], child.get("RISKPANEL_WEBHOOK_NETWORKS")) == ("false", None)


def test_a_name_that_resolves_to_loopback_is_refused_without_connecting(network, settings):
    settings.WEBHOOK_INTERNET = True
    with pytest.raises(transport.Unreachable, match="not in a network that this site may send to"):
        post(targets.clean_url("http://mes.test/"))
    assert (network.lookups, network.receiver.connections) == (["mes.test"], 0)


def test_a_name_is_looked_up_once_so_that_it_cannot_change_after_the_check(network, receiver):
    assert post("http://mes.test:8080/in?plant=2") == 204
    assert network.lookups == ["mes.test"]
    assert (receiver.received[0].path, receiver.received[0].headers["Host"]) == ("/in?plant=2", "mes.test:8080")


def test_the_address_actually_connected_to_is_checked(network, receiver):
    network.socket.getpeername = lambda connection: ("10.0.0.1", 80)
    with pytest.raises(transport.Unreachable, match="not in a network"):
        post("http://mes.test/")
    assert not receiver.received


@pytest.mark.parametrize("status", [302, 307])
def test_a_redirect_is_not_followed(receiver, status):
    receiver.answer = status
    assert post(receiver.url) == status
    assert [request.path for request in receiver.received] == ["/hook"]


def silent(handler):
    handler.server.closing.wait()


def dripping(handler):
    try:
        while not handler.server.closing.wait(0.02):
            handler.wfile.write(b"H")
    except OSError:
        pass


@pytest.mark.parametrize("answer", [silent, dripping])
def test_a_slow_receiver_is_cut_off(receiver, monkeypatch, answer):
    monkeypatch.setattr(transport, "SECONDS", 0.2)
    receiver.answer = answer
    with pytest.raises(transport.Unreachable, match="did not answer in time"):
        post(receiver.url)


def test_errors_are_explained_without_quoting_the_other_end(receiver):
    with pytest.raises(transport.Unreachable, match=r"The name missing\.test was not found"):
        post("http://missing.test/")
    receiver.answer = lambda handler: handler.wfile.write(b"PLC-7 ready\r\n") and None
    with pytest.raises(transport.Unreachable, match=r"^The receiver gave no HTTP answer\.$"):
        post(receiver.url)


def certificate_for(host, path):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, host)])
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(days=1), now + timedelta(days=1))
        .add_extension(x509.SubjectAlternativeName([x509.DNSName(host)]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(certificate.public_bytes(pem) + private)
    return path


def test_https_needs_a_trusted_certificate_for_that_name(receiver, tmp_path, monkeypatch):
    pem = certificate_for("mes.test", tmp_path / "mes.pem")
    receiver.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    receiver.tls.load_cert_chain(pem)
    with pytest.raises(transport.Unreachable, match="certificate is not trusted"):
        post("https://mes.test/")
    monkeypatch.setenv("SSL_CERT_FILE", str(pem))
    with pytest.raises(transport.Unreachable, match="certificate is not trusted"):
        post("https://qms.test/")
    assert post("https://mes.test/") == 204
    assert [request.headers["Host"] for request in receiver.received] == ["mes.test"]


@pytest.mark.parametrize(
    ("url", "complaint"),
    [
        ("mes.test/in", "full address"),
        ("ftp://mes.test/", "full address"),
        ("http://mes.test:99999/", "full address"),
        ("http://2130706433/", "full address"),
        ("http://[::1/", "full address"),
        ("http://mes:key@mes.test/", "username and password"),
        ("http://mes.test/a\r\nX: b", "Percent-encode"),
        ("http://localhost/", "RISKPANEL_WEBHOOK_NETWORKS"),
        ("http://[::ffff:127.0.0.1]/", "RISKPANEL_WEBHOOK_NETWORKS"),
    ],
)
def test_a_bad_address_is_refused_when_it_is_typed(settings, url, complaint):
    settings.WEBHOOK_INTERNET = True
    with pytest.raises(ValidationError, match=complaint):
        targets.clean_url(url)


@given(st.text(), st.text())
def test_any_text_is_refused_or_fit_for_a_request_line(host, path):
    try:
        target = targets.parse(targets.clean_url(f"http://{host or 'mes.test'}/{path}"))
    except ValidationError as error:
        assert list(error.message_dict) == ["url"]
    else:
        assert all("!" <= character <= "~" for character in target.host + target.path)
