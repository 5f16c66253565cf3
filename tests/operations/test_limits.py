"""Each limit, through its routes, in a process that may take only so much more memory."""

import io
import re
import sys
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.accounts.models import User
from apps.core.database import bulk_insert
from apps.projects.models import Seat
from apps.worksheets.models import Line
from apps.worksheets.services import OWN

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux counts all memory against RLIMIT_DATA")

MB = 2**20
# The test client's copies of a request count against it too.
CAP = 500 * MB
KEPT = ["worksheets.Line", "projects.Seat", "projects.Member", "projects.Factor", "ratings.Rating", "history.Event"]


@contextmanager
def capped():
    used = int(re.search(r"VmData:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024
    before = resource.getrlimit(resource.RLIMIT_DATA)
    resource.setrlimit(resource.RLIMIT_DATA, (used + CAP, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)


@pytest.fixture
def api(team):
    client = team.api("facilitator")
    client.get("")  # Loading every view is not what is measured.
    with capped():
        yield client


@contextmanager
def nothing_changes():
    def counts():
        return [apps.get_model(label).objects.count() for label in KEPT]

    before = counts()
    yield
    assert counts() == before


def refused(answer, limit, status=400):
    assert (answer.status_code, limit in answer.content.decode()) == (status, True), answer.content[:500]


def upload(api, data, route="imports/"):
    file = SimpleUploadedFile("sheet", data if isinstance(data, bytes) else data.encode())
    return api.post(route, {"file": file}, format="multipart")


def test_the_cap_is_in_force(api):
    with pytest.raises(MemoryError):
        bytearray(2 * CAP)


def test_an_upload_of_25_mb(api, team):
    with nothing_changes():
        refused(upload(api, b"x" * (25 * MB + 1)), "25 MB")
        refused(upload(api, b"x" * 26 * MB), "25 MB", 413)
        refused(api.post("lines/", b" " * (25 * MB + 1), content_type="application/json"), "25 MB", 413)
        refused(upload(team.browser("facilitator"), b"x" * 26 * MB, f"/projects/{team.id}/import/"), "25 MB", 413)


def test_250_mb_unpacked(api):
    file = io.BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive, archive.open("content.xml", "w") as part:
        for _ in range(251):
            part.write(b" " * MB)
    with nothing_changes():
        refused(upload(api, file.getvalue()), "250 MB")
        refused(upload(api, file.getvalue(), "subsystems/imports/"), "250 MB")


def test_100_000_lines_in_a_file(api):
    with nothing_changes():
        refused(upload(api, "Failure mode,S,O,D\n" + "Leak,8,3,4\n" * 100_001), "100,000 lines")


def test_a_file_of_as_many_rows_as_25_mb_can_hold(api):
    with nothing_changes():
        refused(upload(api, "Failure mode,S,O,D\n" + "a,8,3,4\n" * 3_200_000), "limit of")


def test_100_000_lines_in_a_project(api, team, monkeypatch):
    monkeypatch.setattr("apps.computation.jobs.request", lambda *job: None)
    mode = Line.objects.get(pk=team.add_lines(1)[0]).mode_id
    rows = ((team.id, n, mode, 1, *(str(n) if name == "ref" else "" for name in OWN)) for n in range(2, 100_000))
    bulk_insert(Line, ("project", "position", "mode", "version", *OWN), rows)
    last = api.post("lines/", {"failure_mode": "The last"})
    assert last.status_code == 201
    with nothing_changes():
        refused(api.post("lines/", {"failure_mode": "One more"}), "100,000 lines")
        refused(upload(api, "Ref,Failure mode,S,O,D\nnew,One more,8,3,4"), "100,000 lines")


def test_100_experts(api, team):
    def sheet(experts):
        headings = ",".join(f"{key} (E{number})" for number in range(experts) for key in "SOD")
        return f"Failure mode,{headings}\nLeak{',8' * 3 * experts}"

    with nothing_changes():
        refused(upload(api, sheet(101)), "limit of 100")
    Seat.objects.bulk_create(Seat(project_id=team.id, name=f"Seat {number}") for number in range(97))
    assert api.post("members/", {"username": "outsider", "role": "expert"}).status_code == 201
    User.objects.create(username="one-more")
    with nothing_changes():
        refused(api.post("members/", {"username": "one-more", "role": "expert"}), "100 experts")
        refused(api.post("seats/", {"name": "One more"}), "100 experts")
        refused(upload(api, sheet(2)), "100 experts")


def test_8_factors(api):
    for key in "ABCEF":
        assert api.post("factors/", {"key": key, "name": f"Factor {key}"}).status_code == 201
    with nothing_changes():
        refused(api.post("factors/", {"key": "G", "name": "One more"}), "8 factors")
        table = "Subsystem," + ",".join(f"Factor {number}" for number in range(9)) + "\nAntenna" + ",5" * 9
        refused(upload(api, table, "subsystems/imports/"), "limit of 8")


def test_5000_characters_in_a_field(api, team):
    line = api.post("lines/", {"failure_mode": "é" * 5000}).json()["id"]
    text, expert = "é" * 5001, team.api("expert")
    with nothing_changes():
        for answer in (
            api.post("lines/", {"failure_mode": text}),
            api.patch(f"lines/{line}/", {"effect": "x" * 20 * MB}),
            api.patch("", {"description": text}),
            api.post("actions/", {"line": line, "description": text}),
            api.post("baselines/", {"name": "First", "note": text}),
            expert.put("ratings/", [{"line": line, "factor": "S", "value": 8, "comment": text}]),
            upload(api, f"Failure mode,S,O,D\n{text},8,3,4"),
        ):
            assert answer.status_code == 400
            assert re.search("5,?000", answer.content.decode()), answer.content[:500]


def test_10_000_ratings_in_a_request(api, team, monkeypatch):
    monkeypatch.setattr("apps.computation.jobs.request", lambda *job: None)
    ratings = [{"line": line, "factor": key, "value": 5} for line in team.add_lines(3334) for key in "SOD"]
    expert = team.api("expert")
    with nothing_changes():
        refused(expert.put("ratings/", ratings[:10_001]), "10,000 ratings")
        refused(expert.put("ratings/", ratings * 50), "10,000 ratings")
    assert expert.put("ratings/", ratings[:10_000]).json() == {"changed": 10_000}


def test_25_mb_of_empty_objects(api):
    body = b"[" + b"{}," * (8 * MB) + b"{}]"
    with nothing_changes():
        refused(api.put("lines/bulk/", body, content_type="application/json"), "1,000 lines")
        refused(api.post("diagrams/", body, content_type="application/json"), "100,000 units")


def test_commas_and_brackets_in_texts_are_no_values(api):
    lines = [{"failure_mode": '\\",{[' * 1000}] * 100
    assert api.put("lines/bulk/", lines).status_code == 200


def test_100_000_units_in_a_diagram(api):
    units = {f"U{number}": 1e-9 for number in range(100_001)}
    document = {"units": units, "structure": {"series": list(units)}}
    with nothing_changes():
        refused(api.post("diagrams/", {"name": "Plant", "document": document}), "100,000 units")


def test_50_levels_in_a_diagram(api):
    def post(levels):
        structure = '{"series":[' * levels + '"A"' + "]}" * levels
        body = f'{{"name": "Deep", "document": {{"units": {{"A": 0.1}}, "structure": {structure}}}}}'
        return api.post("diagrams/", body, content_type="application/json")

    with nothing_changes():
        refused(post(51), "50 levels")
        refused(post(1_000_000), "50 levels")
    assert post(50).status_code == 201
