import csv
import io

import pytest

from apps.worksheets.services import update_line
from tests import papers

CSTN_RANKS = [9, 12, 11, 5, 4, 7, 3, 1, 8, 10, 5, 1, 13]


def by_ref(rows, field):
    return [row[field] for row in sorted(rows, key=lambda row: int(row["ref"]))]


@pytest.fixture
def lines(team):
    lines = team.add_lines(5)
    team.rate("expert", dict(zip(lines, [(7, 7, 7), (5, 5, 5), (5, 5, 5), (9, 1, 1), (10,)], strict=True)))
    return lines


def refs(team, query, part="results"):
    return "".join(row["ref"] for row in team.api("manager").get(f"ranking/?{query}").json()[part])


def test_the_ranking_and_the_sweep_give_the_papers_ranks(team):
    team.load_case("cstn")
    client = team.api("manager")
    answer = client.get("ranking/").json()
    assert (answer["method"], answer["alpha"], answer["stale"], answer["count"]) == ("2tuple-lowga", 0.7, False, 13)
    assert by_ref(answer["results"], "rank") == CSTN_RANKS
    assert [row["rank"] for row in answer["results"]] == sorted(CSTN_RANKS)
    for query in ("", "method=me-owa", "method=owga-dematel"):
        sweep = client.get(f"sweep/?{query}").json()
        at = client.get(f"ranking/?alpha=0.83&{query}").json()["results"]
        assert (len(sweep["alphas"]), sweep["alphas"][83]) == (101, 0.83)
        assert [row["ranks"][83] for row in sweep["results"]] == by_ref(at, "rank")
        assert [row["scores"][83] for row in sweep["results"]] == pytest.approx(by_ref(at, "score"))
        later = client.get(f"sweep/?{query}&offset=11").json()["results"]
        assert later[0]["scores"] == pytest.approx(sweep["results"][11]["scores"])


def test_the_sweep_has_the_consistent_rank(team):
    team.load_case("ipm")
    sweep = team.api("manager").get("sweep/?method=me-owa").json()
    assert by_ref(sweep["results"], "consistent_rank") == papers.expected("ipm")["consistent_rank"]


@pytest.mark.parametrize(
    "query",
    [
        "alpha=1.5",
        "alpha=-0.1",
        "alpha=nan",
        "alpha=x",
        "method=best",
        "top=0",
        "action_priority=Q",
        "format=xml",
        "limit=0",
    ],
)
def test_a_bad_query_names_its_field(team, query):
    response = team.api("manager").get(f"ranking/?{query}")
    assert (response.status_code, list(response.json())) == (400, [query.partition("=")[0]])


def test_a_method_without_alpha_has_no_sweep(team):
    assert "RPN has no α" in team.api("manager").get("sweep/?method=rpn").json()["method"][0]


def test_filters_keep_ranks_and_ties_and_unrated_lines(team, lines):
    update_line(actor=team.facilitator, line_id=lines[2], item="Pump > Seal")
    update_line(actor=team.facilitator, line_id=lines[0], item="Pumphouse")
    assert (refs(team, ""), refs(team, "", "unrated")) == ("1234", "5")
    assert refs(team, "top=2") == "123"
    assert refs(team, "item=Pump") == "234"
    assert refs(team, "action_priority=H,M") == "1"
    assert (refs(team, "severe=true"), refs(team, "severe=true", "unrated")) == ("4", "5")
    assert refs(team, "unrated=true") == "5"
    assert team.api("manager").get("ranking/?item=Pump > Seal").json()["results"][0]["rank"] == 2


def test_an_etag_stands_until_something_changes(team, lines):
    client = team.api("manager")
    etag = client.get("ranking/")["ETag"]
    assert client.get("ranking/", HTTP_IF_NONE_MATCH=etag).status_code == 304
    assert client.get("ranking/?alpha=0.8", HTTP_IF_NONE_MATCH=etag).status_code == 200
    update_line(actor=team.facilitator, line_id=lines[0], effect="Fire")
    assert client.get("ranking/", HTTP_IF_NONE_MATCH=etag).status_code == 200


def test_a_client_that_pages_can_tell_that_the_ranking_changed(team, lines):
    client = team.api("manager")
    first = client.get("ranking/?limit=2").json()
    pinned = f"{first['next']}&revision={first['revision']}"
    assert client.get(pinned).status_code == 200
    team.rate("expert", {lines[3]: (9, 9, 9)})
    assert client.get(first["next"]).json()["revision"] > first["revision"]
    assert client.get(pinned).status_code == 412


def test_csv_has_every_line_and_no_formula(team, lines):
    update_line(actor=team.facilitator, line_id=lines[0], failure_mode="=1+1")
    response = team.api("manager").get("ranking/?format=csv&method=rpn")
    rows = list(csv.DictReader(io.StringIO(response.text)))
    assert response["Content-Type"].startswith("text/csv")
    assert [(row["rank"], row["rpn"]) for row in rows] == [
        ("1", "343"),
        ("2", "125"),
        ("2", "125"),
        ("4", "9"),
        ("", ""),
    ]
    assert rows[0]["failure_mode"] == "'=1+1"
