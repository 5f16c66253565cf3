"""What works in a trial, under waitress, works on a team's server, under gunicorn. Both get the same requests."""

import json
import os
import socket
import sys
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import pytest
import requests

from apps.core import limits
from tests.processes import RISKPANEL, Process, site_environment
from tests.team_server import empty_servers

JSON = {"Content-Type": "application/json"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


class Site:
    """A running `serve --demo`, and its facilitator's browser."""

    def __init__(self, process):
        self.process, self.url, self.browser = process, process.url, requests.Session()
        self.browser.trust_env = False
        self.browser.get(f"{self.url}/accounts/login/")
        password = process.wait_for(r"demo-facilitator +(\S+)")[1]
        self.send("POST", "/accounts/login/", data={"login": "demo-facilitator", "password": password})

    def headers(self):
        cookies = self.browser.cookies
        return {"X-CSRFToken": cookies["csrftoken"], "Cookie": "; ".join(map("=".join, cookies.items()))}

    def send(self, method, path, headers=None, **options):
        headers = self.headers() | (headers or {})
        return self.browser.request(method, self.url + path, headers=headers, timeout=100, **options)

    def connect(self):
        return closing(HTTPConnection(urlsplit(self.url).netloc, timeout=100))

    def tokens(self):
        return [token["name"] for token in self.send("GET", "/api/v1/tokens/").json()["results"]]


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    yield from serve(tmp_path_factory.mktemp("trial"))


@pytest.fixture(scope="module")
def team_server(tmp_path_factory):
    with empty_servers() as variables:
        yield from serve(tmp_path_factory.mktemp("team"), "--processes", "2", **variables)


def serve(folder, *options, **variables):
    command = [*RISKPANEL, "serve", "--demo", "--port", "0", *options]
    process = Process(command, folder / "serve.log", env=site_environment(folder / "data", **variables))
    try:
        yield Site(process)
        assert process.stop() == 0
    finally:
        process.kill()
    assert "Traceback" not in process.output, process.output


@pytest.fixture(params=["trial", pytest.param("team_server", marks=pytest.mark.worker)])
def site(request):
    return request.getfixturevalue(request.param)


def chunked(body, size=7):
    """`requests` sends an iterator with Transfer-Encoding: chunked."""
    return (body[start : start + size] for start in range(0, len(body), size))


@pytest.mark.worker
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_nothing_that_starts_threads_runs_before_the_fork(team_server):
    parent = Path("/proc", str(team_server.process.popen.pid))
    assert os.listdir(parent / "task") == [parent.name]  # noqa: PTH208
    assert "vl_convert" not in (parent / "maps").read_text()


@pytest.mark.worker
def test_a_start_that_fails_before_the_fork_says_why(launch, tmp_path):
    with empty_servers() as variables:
        pass  # Its database is gone again.
    process = launch("serve", "--port", 0, "--processes", 2, environment=site_environment(tmp_path, **variables))
    assert process.popen.wait(100) == 1
    assert process.output.startswith("error: the database:")
    assert process.output.count("error:") == 1


def test_json_may_be_chunked(site):
    answer = site.send("POST", "/api/v1/projects/", JSON, data=chunked('{"name": "Kühlung"}'.encode()))
    assert answer.request.headers["Transfer-Encoding"] == "chunked"
    assert (answer.status_code, answer.json()["name"]) == (201, "Kühlung")


def test_a_form_may_be_chunked(site):
    site.send("POST", "/accounts/tokens/", FORM, data=chunked(token_form("In chunks")))
    assert "In chunks" in site.tokens()


def token_form(name):
    return urlencode({"days": 90, "name": name}).encode()


def test_an_upload_may_be_chunked(site):
    route = "/api/v1/projects/{id}/".format(**site.send("POST", "/api/v1/projects/", json={"name": "Pump"}).json())
    sheet = ("pump.csv", "Failure mode,S,O,D\nLeaks,9,2,3\n")
    upload = requests.Request("POST", site.url, files={"file": sheet}, data={"dry_run": "true"}).prepare()
    kind = {"Content-Type": upload.headers["Content-Type"]}
    answer = site.send("POST", f"{route}imports/", kind, data=chunked(upload.body))
    assert answer.ok, answer.text
    assert answer.json()["report"]["first_lines"][0]["failure_mode"] == "Leaks"


@pytest.mark.parametrize("in_chunks", [False, True])
@pytest.mark.parametrize(("excess", "status"), [(0, 200), (1, 413), (10 * 2**20, 413)])
def test_the_size_limit_is_the_same_with_and_without_chunks(site, in_chunks, excess, status):
    body = b'{"name": "Facilitator"}'.rjust(limits.UPLOAD_BYTES + excess)
    answer = site.send("PATCH", "/api/v1/me/", JSON, data=chunked(body, 2**20) if in_chunks else body)
    assert (answer.status_code, "limit of 25 MB" in answer.text) == (status, bool(excess))


def test_a_large_request_that_is_refused_unread_gets_its_answer(site):
    with site.connect() as connection:
        for _ in range(2):
            connection.request("POST", "/api/v1/projects/", bytes(20 * 2**20), JSON)
            answer = connection.getresponse()
            assert (answer.status, list(json.load(answer))) == (401, ["detail"])


@pytest.mark.parametrize("in_chunks", [False, True])
def test_a_form_that_breaks_off_is_not_acted_on(site, in_chunks):
    before, body = site.tokens(), token_form("Broken off halfway")
    framing = {"Transfer-Encoding": "chunked"} if in_chunks else {"Content-Length": len(body)}
    start = b"%x\r\n%s\r\n" % (len(body) - 5, body[:-5]) if in_chunks else body[:-5]
    with site.connect() as connection:
        connection.request("POST", "/accounts/tokens/", start, site.headers() | FORM | framing)
        connection.sock.shutdown(socket.SHUT_WR)
        connection.sock.recv(1)  # The server has answered or hung up.
    assert site.tokens() == before


@pytest.mark.parametrize(
    ("path", "headers"),
    [
        ("//api/v1/me/", {}),
        ("/api/v1/me/?search=" + "x" * 8000, {}),
        ("/api/v1/me/", {"X-Portal-Token": "x" * 30_000}),
        ("/api/v1/me/", {"SCRIPT_NAME": "/fmea"}),
    ],
    ids=["two slashes", "long address", "large header", "a proxy's SCRIPT_NAME"],
)
def test_an_untidy_request_is_answered(site, path, headers):
    assert site.send("GET", path, headers).json()["username"] == "demo-facilitator"


def test_the_answer_to_head_has_no_body(site):
    with site.connect() as connection:
        connection.request("HEAD", "/accounts/login/", headers={"Connection": "close"})
        with connection.sock.makefile("rb") as answer:
            head, _, body = answer.read().partition(b"\r\n\r\n")
    assert (head.split()[1], body) == (b"200", b"")
    assert "HEAD" not in site.process.output
