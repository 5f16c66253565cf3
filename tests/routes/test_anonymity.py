"""In an anonymous project, nothing that a manager or an expert can read may depend on who gave which rating."""

import random
import re
from datetime import UTC, datetime

import pytest
from django.apps import apps

from apps.baselines.services import freeze
from apps.computation import jobs
from apps.imports.importing.options import Options
from apps.imports.services import import_file
from apps.operations.backup import tables
from apps.projects.services.projects import update_project
from apps.projects.services.seats import add_seat, update_seat
from apps.ratings.services.agreement import agree_value
from apps.ratings.services.rounds import open_round
from tests.api.site import undone
from tests.exports.fetching import all_text, body, book_of, pdf_text
from tests.releases.asking import content_of
from tests.releases.clock import stopped_at
from tests.releases.sites import forget_cached_results
from tests.routes.table import ROUTES

pytestmark = pytest.mark.analyses

SEATS = ("Design", "Quality", "Service", "Trainee")
# Each rater's weight, and their severities for the three lines.
RATERS = [(3, (9, 5, 2)), (1, (4, 6, "")), (1.5, (2, "", "")), (0, (1, 1, 1))]
# Random values in forms, and the hash of a document that holds who rated what.
UNSTABLE = re.compile(r'(?<=csrfmiddlewaretoken" value=")\w+|(?<=name="_form" value=")[^"]+|\b[0-9a-f]{64}\b')


def sheet(severities):
    rows = [f"{n},Mode {n},{s},3,4" for n, s in enumerate(severities, 1) if s]
    return "\n".join(["Ref,Failure mode,S,O,D", *rows]).encode()


def text_of(response):
    data, kind = content_of(response), response.headers.get("Content-Type", "")
    return pdf_text(data) if "pdf" in kind else all_text(book_of(data)) if "spreadsheet" in kind else data.decode()


def rate_as(team, seats, names):
    """Each rater's file is named for the seat, and the last comes after the round has closed."""
    for name, (weight, severities) in zip(names, RATERS, strict=True):
        if name == names[-1]:
            team.close_rounds()
        if weight != 1:
            update_seat(actor=team.facilitator, seat_id=seats[name].pk, weight=weight)
        import_file(actor=team.facilitator, data=sheet(severities), name=f"{name}.csv", options=Options(seat=name))
    columns = f"Ref,Failure mode,Verdict ({names[0]}),{names[0]} score,Plant\n1,Mode 1,Scrap it,Bad,North"
    import_file(actor=team.facilitator, data=columns.encode(), name="notes.csv")


def restart_ids_at(number):
    """So that both worlds' new rows get the same ids, on either database."""
    for model in apps.get_models():
        if model._meta.auto_field and model._meta.app_label not in ("auth", "contenttypes"):
            tables.set_last_id(model, number)


@pytest.mark.parametrize("reader", ["manager", "expert"])
def test_two_worlds_in_which_the_raters_have_swapped_seats_look_the_same(team, reader):
    lines = team.add_lines(3)
    seats = {name: add_seat(actor=team.facilitator, name=name) for name in SEATS}
    team.rate("expert", {lines[0]: (5, 5, 5)})
    first = freeze(actor=team.facilitator, name="Before").pk
    known = {"project_id": team.id, "line_id": lines[0], "seat_id": seats["Design"].pk, "approved_baseline": first}
    callers = {False: team.browser(reader), True: team.api(reader)}

    def world(names):
        with undone(), stopped_at(datetime.now(UTC).replace(hour=12, minute=0, second=0, microsecond=0)):
            restart_ids_at(100_000)
            forget_cached_results()
            random.seed(0)  # The history shuffles one line's ratings.
            rate_as(team, seats, names)
            ids = known | {"baseline_id": freeze(actor=team.facilitator, name="After").pk}
            jobs.catch_up(everything=True)
            paths = [
                route.path(ids)
                for route in ROUTES
                if reader[0].upper() in route.allowed.get("GET", "")
                and "project_id" in route.arguments
                and set(route.arguments) <= {*ids, "name"}
            ]
            paths += [f"{path}?baseline={ids['baseline_id']}" for path in paths if "/exports/" in path]
            answers = {path: callers[path.startswith("/api/")].get(path) for path in paths}
            assert [path for path, answer in answers.items() if answer.status_code >= 500] == []
            return {path: UNSTABLE.sub("", text_of(answer)).splitlines() for path, answer in answers.items()}

    one, other = world(SEATS), world(SEATS[::-1])
    assert len(one) > 70
    assert {path: sorted({*one[path]} ^ {*other[path]})[:2] for path in one if one[path] != other[path]} == {}


@pytest.fixture
def panel(team):
    team.add_lines(3)
    rate_as(team, {name: add_seat(actor=team.facilitator, name=name) for name in SEATS}, SEATS)
    return team


def weights(team, reader):
    return [seat["weight"] for seat in team.api(reader).get("seats/").json()["results"]]


def test_only_facilitators_see_whose_weight_is_whose(panel):
    assert weights(panel, "facilitator") == [1, 1, 3, 1, 1.5, 0]
    assert weights(panel, "expert") == [1, *[None] * 5]
    assert weights(panel, "manager") == [None] * 6
    for reader in ("facilitator", "manager"):
        report = pdf_text(body(panel.api(reader).get("exports/report.pdf")))
        assert "Trainee Weights 3, 1.5, 1, 1, 1, 0: largest first" in report
    workbook = all_text(book_of(body(panel.api("manager").get("exports/rpn.xlsx"))))
    assert "Panel: expert, second-expert, Design, Quality, Service and Trainee" in workbook
    update_project(actor=panel.facilitator, anonymous=False)
    assert weights(panel, "manager") == weights(panel, "facilitator")


def test_only_facilitators_see_a_files_name_and_a_seats_own_columns(panel):
    def read(reader):
        return "".join(text_of(panel.api(reader).get(route)) for route in ("history/", "rounds/", "lines/"))

    assert all(text in read("facilitator") for text in ("Trainee.csv imported", "Verdict (Design)", "North"))
    for text in map(read, ("manager", "expert")):
        assert all(shown in text for shown in ("A file imported", "Imported from a file", "North"))
        assert not any(name in text for name in SEATS)
    imports = panel.api("manager").get("history/?kind=file.imported").json()["results"]
    assert [event["after"]["ratings"] for event in imports] == [None] * 5


def test_a_files_name_that_the_first_release_stored_in_a_reason_is_hidden(panel):
    line, old = panel.project.lines.first().pk, "Imported from Design.csv"
    agree_value(actor=panel.facilitator, subject_id=line, factor="S", value=8, reason=old)
    agree_value(actor=panel.facilitator, subject_id=line, factor="O", value=2, reason="Imported from the old FMEA")
    opened = open_round(actor=panel.facilitator, reason=old)
    panel.close_rounds()
    frozen = freeze(actor=panel.facilitator, name="Old").pk
    routes = ["history/", "rounds/", f"rounds/{opened.pk}/", "agreed-values/", "exports/worksheet.csv"]
    routes += [f"exports/worksheet.csv?baseline={frozen}"]
    for reader, sees_it in (("facilitator", True), ("manager", False)):
        texts = [text_of(panel.api(reader).get(route)) for route in routes]
        texts += [
            panel.browser(reader).get(f"/projects/{panel.id}/{page}/").text for page in ("panel", f"lines/{line}")
        ]
        assert ["Design.csv" in text for text in texts] == [sees_it] * len(texts)
    assert "Imported from the old FMEA" in text_of(panel.api("manager").get("history/"))
