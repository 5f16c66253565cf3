"""A reader can follow each paper's tables on the pages, and a program gets the same figures."""

import re

import numpy as np
import pytest
from django.utils.html import strip_tags

from apps.computation.engines.fuzzy_system import RISKS, TERMS
from apps.computation.engines.registry import METHODS
from apps.projects.services.factors import add_factor
from tests import papers
from tests.computation.analysis.panels import metro_door

ALPHAS = ["0.5", "0.6", "0.7", "0.8", "0.9", "1.0"]


def page(team, path, name="manager"):
    response = team.browser(name).get(f"/projects/{team.id}/{path}")
    assert response.status_code == 200
    return response.text


def words(html):
    return " ".join(strip_tags(html).split())


def table(team, path, name="manager"):
    """The text of each cell in the body of the page's first table, without the rows' headings."""
    rows = re.search(r"<tbody>(.*?)</tbody>", page(team, path, name), re.S)[1].split("</tr>")[:-1]
    return [[words(cell) for cell in re.findall(r"<td.*?</td>", row, re.S)] for row in rows]


def numbers(text):
    return [float(found) for found in re.findall(r"-?\d+(?:\.\d+)?", text.replace("−", "-"))]


@pytest.mark.parametrize(("case", "method"), [("ipm", "me-owa"), ("cstn", "lowga"), ("cstn", "2tuple-lowga")])
def test_scores_and_ranks_over_alpha_are_the_papers(team, case, method):
    team.load_case(case)
    answers, shown = papers.expected(case), table(team, f"methods/working/?method={method}")
    given = team.api("manager").get(f"working/?method={method}").json()
    assert given["alphas"] == [*map(float, ALPHAS)]
    for step, alpha in enumerate(ALPHAS):
        right, cells = answers[method][alpha], [numbers(row[3 + step]) for row in shown]
        # A 2-tuple's level and distance add up to its value.
        assert [sum(cell[:-1]) for cell in cells] == pytest.approx(right["exact"], abs=0.00051)
        scores = [row["scores"][step] for row in given["results"]]
        assert scores == pytest.approx(right["exact"], abs=1e-6)
        assert scores == pytest.approx(right["printed"], abs=answers["printed_tolerance"])
        assert [cell[-1] for cell in cells] == [row["ranks"][step] for row in given["results"]] == right["rank"]
    if case == "ipm":
        consistent = [row["consistent_rank"] for row in given["results"]]
        assert [int(row[-1]) for row in shown] == consistent == answers["consistent_rank"]


def test_the_cstn_ratings_are_shown_rounded_or_as_2_tuples(team):
    third = team.load_case("cstn")[2]
    shown = table(team, "methods/working/")[2]
    assert [*shown[:3], shown[5]] == ["(s8, −0.5)", "(s2, −0.25)", "(s3, −0.5)", "(s4, 0.349) Rank 11"]
    (given,) = team.api("manager").get(f"working/?line={third}").json()["results"]
    assert given["two_tuples"]["S"] == {"level": 8, "distance": -0.5}
    assert given["score_two_tuples"][2] == {"level": 4, "distance": pytest.approx(0.349, abs=5e-4)}
    assert [(term["factor"], round(term["weight"], 3)) for term in given["terms"]] == [
        *zip("SDO", (0.554, 0.292, 0.154), strict=True)
    ]
    assert table(team, "methods/working/?method=rpn")[2] == ["8 from 7.5", "2 from 1.75", "3 from 2.5", "48", "6"]


@pytest.mark.parametrize("operator", ["power-sum", "product"])
def test_each_lines_fuzzy_owga_value_and_relation(team, operator):
    metro_door(team)
    answers, query = papers.expected("metro-door")[operator], f"?method=owga-dematel&operator={operator}"
    shown, given = table(team, f"methods/working/{query}"), team.api("manager").get(f"working/{query}").json()
    for cells, row, line, owga in zip(
        shown, given["results"], papers.rows("metro-door-fuzzy"), answers["owga"], strict=True
    ):
        cause = answers["causes"][line["Cause"]]
        assert [*map(numbers, cells[:3])] == [*row["triangles"].values()] == [numbers(line[key]) for key in "SOD"]
        assert row["owga"] + row["relation"] == pytest.approx(owga + cause["relation"], abs=1e-6)
        assert numbers(cells[3] + cells[4]) == pytest.approx(owga + cause["relation"], abs=0.00051)
        assert int(cells[5]) == row["rank"] == cause["rank"]


def test_a_lines_page_works_out_the_owga_value_that_the_paper_prints(team):
    first = metro_door(team)[0]
    text = words(page(team, f"lines/{first}/?method=owga-dematel").replace("<sup>", "^"))
    assert "Low: 6.3^0.554 + 0.8^0.292 + 0.7^0.154 = 4.656" in text
    assert "fuzzy OWGA value is (4.656, 5.703, 6.344)" in text
    assert "the relation (0.242, 0.296, 0.330)" in text


def test_causes_have_the_rpn_ranks_of_the_metro_papers_table_2(team):
    team.load_case("metro-door")
    given = {row["name"]: (row["rpn"], row["rpn_rank"]) for row in team.api("manager").get("causes/").json()["results"]}
    assert [given[f"CF{n}"][1] for n in range(1, 13)] == [4, 2, 10, 6, 3, 4, 7, 11, 7, 1, 12, 7]
    assert table(team, "causes/")[0][3] == "180Rank 2"


def test_fuzzy_rpn_shows_terms_and_risks_that_give_its_score(team):
    team.load_case("silane")
    rows = team.api("manager").get("working/?method=fuzzy-rpn").json()["results"]
    assert len(rows) == 31
    for row in rows:
        values = [RISKS[risk] for risk in row["risks"]]
        assert np.average(values, weights=[*row["risks"].values()]) == pytest.approx(row["score"])
    # The paper's Table 9 has the same terms for A01, which is rated 6, 4 and 5.
    assert table(team, "methods/working/?method=fuzzy-rpn")[0][:3] == [
        "6 0.778 moderate 0.222 high",
        "4 0.667 low 0.333 moderate",
        "5 0.222 low 0.778 moderate",
    ]


def test_the_five_terms_are_explained_for_each_factor(team):
    api = team.api("facilitator")
    system, text = api.get("fuzzy-system/").json(), page(team, "settings/fuzzy/", "expert")
    assert {key: tuple(terms) for key, terms in system["meanings"].items()} == dict.fromkeys("SOD", TERMS)
    assert all(meaning in text for terms in system["meanings"].values() for meaning in terms.values())
    assert "sure to find it" in system["meanings"]["D"]["remote"]
    assert api.put("fuzzy-system/", system, format="json").json()["built_in"]


@pytest.mark.parametrize("method", METHODS)
def test_unrated_lines_and_an_empty_project_under_every_method(team, method):
    api, query = team.api("manager"), f"working/?method={method}&alpha=0.65"
    assert api.get(query).json()["results"] == []
    assert "The worksheet has no lines yet" in page(team, f"methods/{query}")

    first, second = team.add_lines(2)
    team.rate("expert", {first: (9, None, 2), second: (3, 4, 5)})
    unrated, rated = api.get(query).json()["results"]
    assert {name for name, value in unrated.items() if value is not None} == {
        *("id", "ref", "failure_mode", "cause", "pooled", "severe", "severity_disputed")
    }
    assert rated["score"] == api.get(f"ranking/?method={method}&alpha=0.65").json()["results"][0]["score"]
    assert table(team, f"methods/{query}")[0] == ["Unrated: it lacks O."]
    assert api.get(f"{query}&line={first}").json()["results"] == [unrated]
    assert api.get(f"{query}&line={second + 1}").status_code == 404


def test_a_method_that_does_not_fit_is_named(team):
    add_factor(actor=team.facilitator, key="C", name="Cost")
    assert "S, O and D only" in page(team, "methods/working/?method=fuzzy-rpn")
    assert team.api("manager").get("working/?method=fuzzy-rpn").status_code == 400


@pytest.mark.parametrize("factors", papers.expected("weights")["exact"])
def test_the_weights_for_any_alpha_and_number_of_factors(team, factors):
    shown = table(team, f"methods/weights/?factors={factors}", "expert")
    given = team.api("expert").get(f"/api/v1/weights/?factors={factors}").json()["results"]
    for alpha, right in papers.expected("weights")["exact"][factors].items():
        step = round(10 * float(alpha))
        assert given[step] == {"alpha": float(alpha), "weights": pytest.approx(right, abs=1e-9)}
        assert [*map(float, shown[step])] == pytest.approx(right, abs=5.1e-7)


def test_weights_at_an_alpha_of_ones_own_and_bad_requests(team):
    api = team.api("manager")
    assert table(team, "methods/weights/?factors=2&alpha=0.6543")[7] == ["0.654300", "0.345700"]
    given = api.get("/api/v1/weights/?factors=2&alpha=0.25&alpha=0.6543").json()["results"]
    assert [row["weights"][0] for row in given] == pytest.approx([0.25, 0.6543])
    for query in ("factors=1", "factors=9", "factors=x", "alpha=1.5", "alpha=nan"):
        (place,) = api.get(f"/api/v1/weights/?{query}").json()
        assert place == ("factors" if "factors" in query else "alpha.0")
        text = page(team, f"methods/weights/?{query}")
        assert 'role="alert"' in text
        assert "weights for 3 factors" in text
