"""What a release promised to programs, checked without its data."""

import re
from copy import deepcopy

import pytest

from apps.computation.engines import ranking
from tests.api.site import schema
from tests.releases import asking
from tests.releases.comparing import GONE, differences
from tests.releases.inventory import inventory
from tests.releases.release import RELEASES, ROWS, corrected
from tests.releases.schema import promises

every_release = pytest.mark.parametrize("release", RELEASES, ids=str)


@every_release
def test_nothing_is_gone_from_the_schema_or_demanded_anew(release, db):
    release.check(promises(schema()), "schema")


@every_release
def test_commands_settings_routes_engines_and_migrations_are_all_there(release):
    release.check(inventory(release.released["inventory: engines"]), "inventory")


@every_release
def test_commands_print_the_same(release):
    questions = release.questions("riskpanel ")
    release.check({found: asking.command_answer(found, release.folder / "files") for found in questions}, "commands")


def test_the_newest_release_has_an_answer_for_every_route_that_reads():
    release = RELEASES[-1]
    asked = {
        question.split()[2].partition("?")[0]
        for question, answer in release.released.items()
        if re.match(r"\S+ GET ", question) and answer["status"] == 200
    }
    routes = [name.removeprefix("GET ") for name in release.released["schema"] if name.startswith("GET ")]
    patterns = {route: re.sub(r"{\w+}", r"\\d+", route) for route in routes}
    assert [
        route for route, pattern in patterns.items() if not any(re.fullmatch(pattern, path) for path in asked)
    ] == []


SCHEMA_BREAKS = {
    "an operation goes": lambda found: found["paths"]["/api/v1/me/"].pop("patch"),
    "a parameter goes": lambda found: found["paths"]["/api/v1/people/"]["get"]["parameters"].pop(),
    "a field goes": lambda found: part(found, "Baseline")["properties"].pop("note"),
    "a field may be absent": lambda found: part(found, "Baseline")["required"].remove("id"),
    "a field may be null": lambda found: part(found, "Baseline")["properties"]["id"].update(nullable=True),
    "a type changes": lambda found: part(found, "Baseline")["properties"]["id"].update(type="string"),
    "a field is required": lambda found: part(found, "BaselineRequest")["required"].append("note"),
    "a limit falls": lambda found: part(found, "BaselineRequest")["properties"]["name"].update(maxLength=5),
    "an enum narrows": lambda found: part(found, "DecisionRequest")["properties"]["status"]["enum"].pop(),
}


def part(document, name):
    return document["components"]["schemas"][name]


@pytest.mark.parametrize("name", SCHEMA_BREAKS)
def test_a_break_in_the_schema_is_caught(name):
    document = RELEASES[0].read("schema.json.gz")
    SCHEMA_BREAKS[name](document)
    assert list(differences(RELEASES[0].released["schema"], promises(document)["schema"]))


def test_the_schema_may_grow_and_ask_for_less():
    document = RELEASES[0].read("schema.json.gz")
    part(document, "Baseline")["properties"]["colour"] = {"type": "string"}
    part(document, "DecisionRequest")["properties"]["status"]["enum"].append("withdrawn")
    part(document, "BaselineRequest")["required"].clear()
    del part(document, "BaselineRequest")["properties"]["name"]["maxLength"]
    assert list(differences(RELEASES[0].released["schema"], promises(document)["schema"])) == []


def test_an_engine_function_that_takes_other_arguments_is_caught(monkeypatch):
    monkeypatch.setattr(ranking, "rank_lines", lambda method, pooled, more: None)
    places = {found.place[1:] for _, found in RELEASES[0].faults(inventory())}
    assert places >= {("rank_lines", "(requires)"), ("rank_lines", "takes", "pooled", "position")}


def test_a_correction_replaces_one_value_and_excuses_no_other():
    released = {"question": {"rows": [{"severe": False, "rank": 1}], "content_hash": "0"}}

    def declared(place, reason="One expert gave a 10."):
        return [{"reason": reason, "answers": [{"questions": ["question"], "right": {place: True}}]}]

    expected = corrected(released, declared("rows > 0 > severe"))["question"]
    now = deepcopy(expected)
    assert [found[1:] for found in differences(expected, released["question"])] == [(True, False)]
    del now["rows"][0]["rank"]
    assert [found[1:] for found in differences(expected, now)] == [(1, GONE)]
    for wrong in (declared("rows > 0 > sever"), declared("content_hash"), declared("rows > 0 > severe", reason=" ")):
        with pytest.raises((KeyError, AssertionError)):
            corrected(released, wrong)


def test_a_corrected_list_names_the_rows_that_stay():
    released = {"question": {"count": 4, "results": [{"id": 1}, {"id": 2}, {"id": 3}, {"id": 4}]}}
    right = {"count": 5, "results": {ROWS: [[0, 0], [2, 3], {"id": 5}]}}
    now = corrected(
        released, [{"reason": "Row 2 is private.", "answers": [{"questions": ["question"], "right": right}]}]
    )
    assert [row["id"] for row in now["question"]["results"]] == [1, 3, 4, 5]
    assert [found.place for found in differences(released["question"], now["question"])] == [("count",), ("results",)]
