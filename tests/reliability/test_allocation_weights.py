"""The weights before and after normalising, against the radar paper's Table 3 and its worked examples."""

import pytest

from tests import papers
from tests.dashboard.test_working import page, table, words


def results(team, query):
    return team.api("manager").get(f"allocation/results/?{query}").json()


def test_feasibility_of_objectives_has_the_papers_table_3(team, radar):
    rows = results(team, "method=foo")["results"]
    assert [row["weight"] for row in rows] == [4480, 1440, 4608, 200, 24]
    # The paper prints 0.42857 as 0.428, which makes its column sum to 1.
    assert [row["normalised_weight"] for row in rows] == pytest.approx([0.417, 0.134, 0.428, 0.019, 0.002], abs=6e-4)
    assert table(team, "allocation/?method=foo")[0][:6] == ["8", "10", "8", "7", "4,480", "0.41667"]
    assert "10,752" in page(team, "allocation/?method=foo")


@pytest.mark.parametrize(("alpha", "weight", "normalised"), [("0.5", "8.25", "0.28448"), ("1.0", "10", "0.28571")])
def test_me_owa_has_the_papers_worked_examples(team, radar, alpha, weight, normalised):
    answer = results(team, f"alpha={alpha}")
    first = answer["results"][0]
    assert [first["weight"], first["normalised_weight"]] == pytest.approx([float(weight), float(normalised)], abs=5e-6)
    assert answer["ordered_weights"] == pytest.approx(papers.expected("weights")["exact"]["4"][alpha], abs=1e-9)
    assert table(team, f"allocation/?alpha={alpha}")[0][4:6] == [weight, normalised]


def test_the_page_gives_the_ordered_weights(team, radar):
    assert "weigh 0.461371, 0.275618, 0.164651 and 0.09836." in words(page(team, "allocation/"))


def test_every_rate_is_its_normalised_weight_of_the_systems_or_has_no_weight(team, radar):
    api = team.api("facilitator")
    for number, subsystem in enumerate(api.get("subsystems/").json()["results"], 1):
        inputs = {"present_rate": number * 1e-7, "modules": number, "importance": 1, "operating_hours": 2}
        api.patch(f"subsystems/{subsystem['id']}/", inputs, format="json")
    for method in api.get("allocation/methods/").json()["methods"]:
        shares = [row["failure_rate"] / method["system_failure_rate"] for row in method["results"]]
        has_weights = method["method"] not in ("agree", "minimum-effort")
        expected = pytest.approx(shares) if has_weights else [None] * 5
        assert [row["normalised_weight"] for row in method["results"]] == expected
        assert ("Normalised weight" in page(team, f"allocation/?method={method['method']}")) == has_weights
    assert table(team, "allocation/?method=arinc")[0][:2] == ["1.000e-7", "0.06667"]


def test_the_silane_units_have_the_papers_tables_10_and_11(team, silane):
    text = words(page(team, f"diagrams/{silane.pk}/influence/").replace("<", " <"))
    assert "3.92e-5 2.92e-5 to 4.92e-5 at 0.9 1.92e-5 to 5.92e-5 at 1 1.95865e-4 1.95856e-4" in text
    second = team.api("manager").get(f"diagrams/{silane.pk}/units/").json()["results"][1]
    assert (second["unit"], second["membership"], second["upper_membership"]) == ("A03", 0.9, 1)
