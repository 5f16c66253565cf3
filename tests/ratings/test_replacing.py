"""`replaces` keeps an entry from overwriting what its sender has not seen."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from apps.ratings.models import Rating
from apps.worksheets.models import Line


def put(team, line, by="expert", **entry):
    return team.api(by).put("ratings/", [{"line": line, "factor": "S", **entry}])


@pytest.mark.parametrize(
    ("entry", "after"),
    [
        ({"value": 3}, (3, "Fire")),
        ({"value": 3, "replaces": {"rated": True, "value": 9, "low": 8, "high": 10}}, (3, "Fire")),
        ({"value": 3, "replaces": {"value": 9, "comment": ""}}, (3, "Fire")),
        ({"value": 9, "low": 8, "high": 10, "replaces": {"rated": False}}, (9, "Fire")),
        ({"comment": "Smoke", "replaces": {"value": 4, "comment": "Fire"}}, (9, "Smoke")),
        ({"value": 3, "replaces": {"rated": False}}, None),
        ({"value": None, "replaces": {"value": 4}}, None),
        ({"value": 9, "replaces": {"low": None, "high": None}}, None),
        ({"comment": "Smoke", "replaces": {"comment": ""}}, None),
        ({"value": 3, "comment": "", "replaces": {"value": 9, "comment": ""}}, None),
    ],
)
def test_an_entry_is_refused_only_if_it_overwrites_something_unseen(team, entry, after):
    (line,) = team.add_lines(1)
    put(team, line, value=9, low=8, high=10, comment="Fire")
    answer = put(team, line, **entry)
    assert list(answer.json()) == ["changed" if after else "0.replaces"]
    assert Rating.objects.values_list("value", "comment").get() == (after or (9, "Fire"))


def test_the_guard_costs_no_query(team):
    (line,) = team.add_lines(1)
    put(team, line, value=1)
    counts = []
    for entry in ({"value": 2}, {"value": 3, "replaces": {"value": 2}}):
        with CaptureQueriesContext(connection) as queries:
            assert put(team, line, **entry).json() == {"changed": 1}
        counts.append(len(queries))
    assert counts[0] == counts[1] > 0


@pytest.mark.parametrize("other_has_rated", [False, True])
def test_a_comment_in_a_fresh_round_joins_the_new_rating_whoever_else_has_rated(team, other_has_rated):
    (line,) = team.add_lines(1)
    put(team, line, value=9, comment="Fire")
    team.close_rounds()
    team.api("facilitator").post("rounds/", {"fresh": True})
    put(team, line, comment="Smoke")
    if other_has_rated:
        put(team, line, by="second-expert", value=2)
    assert put(team, line, comment="Fumes", replaces={"comment": "Smoke"}).status_code == 200
    assert put(team, line, value=5, replaces={"rated": False}).status_code == 200
    assert Rating.objects.get(value=5).comment == "Fumes"


def test_an_archived_line_is_named(team):
    (line,) = team.add_lines(1)
    Line.objects.update(archived_at=timezone.now())
    assert put(team, line, value=3).json() == {"0.line": ["Line 1 was archived."]}
    assert put(team, line + 1, value=3).json() == {"0.line": [f"This project has no line with the id {line + 1}."]}
