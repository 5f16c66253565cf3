import krippendorff
import numpy as np
import pytest

from apps.projects.models import Project
from apps.ratings.services.agreement import agree_value
from apps.ratings.services.rounds import open_round
from tests.computation.analysis.panels import EXPERTS, settle, split_panel

pytestmark = pytest.mark.analyses


def test_a_lines_chance_is_the_share_of_draws_that_put_it_on_top(team):
    first, second, third = split_panel(team)
    answer = team.api("manager").get("confidence/").json()
    rows = {row["id"]: row for row in answer["results"]}
    # The formula, worked apart from the engines. Without the leans, the Qs of O are 24 × (1, 4, 1)/9, and those of D
    # are 54 × (1, 1, 4)/9. The experts agree on S.
    q = np.array([[0, 24, 54], [0, 96, 54], [0, 24, 216]]) / 9
    errors = np.sqrt((4 * q.sum(axis=0) / 6 + q) / 6 / 3)
    values = np.random.default_rng(1).normal([[6, 6, 6], [6, 5, 6], [1, 1, 4]], errors, (50_000, 3, 3)).clip(1, 10)
    leaders = (np.log(np.sort(values)) @ [0.154, 0.292, 0.554]).argmax(axis=1)
    shares = np.bincount(leaders, minlength=3) / len(leaders)
    assert [rows[line]["chance"] for line in (first, second, third)] == pytest.approx(shares, abs=0.04)
    assert [(row["rank_low"], row["rank_high"]) for row in answer["results"]] == [(1, 2), (1, 2), (3, 3)]
    assert [answer[name] for name in ("experts", "firm", "contenders", "stale")] == [3, 0, 1, False]


def test_only_those_who_may_know_learn_on_whom_a_line_hangs(team):
    _, second, _ = split_panel(team)

    def hanging(name):
        rows = team.api(name).get("confidence/?hanging=true").json()["results"]
        return [(row["id"], row["decisive_experts"], row["decisive_names"]) for row in rows]

    # Without either of the first two, its O is 6 and it draws level with the leader.
    assert hanging("facilitator") == [(second, 2, ["expert", "second-expert"])]
    assert hanging("expert") == [(second, 2, ["expert"])]
    assert hanging("manager") == [(second, 2, [])]


def test_two_experts_are_too_few(team):
    (line,) = team.add_lines(1)
    team.rate("expert", {line: (8, 3, 4)})
    team.rate("second-expert", {line: (7, 3, 4)})
    answer = team.api("manager").get("confidence/").json()
    assert "Only 2 experts" in answer["unavailable"]
    assert (answer["results"][0]["rank"], answer["results"][0]["chance"]) == (1, None)


def test_the_dispute_that_could_change_the_top_comes_first_with_its_comments(team):
    _, second, third = split_panel(team)
    rows = team.api("manager").get("disputes/").json()["results"]
    assert [(row["line"]["id"], row["factor"], row["spread"], row["could_change_top"]) for row in rows] == [
        (second, "O", 6, True),
        (third, "D", 9, False),
    ]
    assert [(said["value"], said["comment"], said["expert"]) for said in rows[0]["ratings"]] == [
        (3, "", None),
        (3, "", None),
        (9, "<b>Seen</b> twice in May", None),
    ]
    Project.objects.update(anonymous=False)
    assert team.api("manager").get("disputes/").json()["results"][0]["ratings"][2]["expert"] == "third-expert"


def test_an_agreed_cell_leaves_the_list_before_any_worker_has_run(team, monkeypatch):
    _, second, third = split_panel(team)
    monkeypatch.setattr("apps.computation.jobs.enqueue", lambda *task: None)
    agree_value(actor=team.facilitator, subject_id=second, factor="O", value=8, reason="Field returns")
    answer = team.api("manager").get("disputes/").json()
    assert (answer["stale"], [row["line"]["id"] for row in answer["results"]]) == (True, [third])


def test_agreement_is_followed_from_round_to_round(team):
    _, second, _ = split_panel(team)
    open_round(actor=team.facilitator, subject_ids=[second])
    for name in EXPERTS[:2]:
        team.rate(name, {second: (None, 8)})
    before, after = team.api("manager").get("agreement/").json()["rounds"]
    for found, occurrences in ((before, (3, 3, 9)), (after, (8, 8, 9))):
        ratings = np.array([[6, occurrence, 1] for occurrence in occurrences], dtype=float)
        assert found["alpha"]["O"] == pytest.approx(krippendorff.alpha(ratings, level_of_measurement="ordinal"))
    assert (before["disputed"], after["disputed"]) == (2, 1)
    assert (after["lines"], after["spread_before"], after["spread_after"]) == (1, 6, 1)


def test_confidence_can_be_had_for_a_ranking_of_causes(team):
    first, *_ = split_panel(team)
    settle(team, method="owga-dematel")
    (row,) = team.api("manager").get(f"confidence/?line={first}").json()["results"]
    assert row["rank"] == 1
    assert 0.5 < row["chance"] < 1


@pytest.mark.parametrize(
    "route", ["confidence", "disputes", "agreement", "sensitivity", "comparison", "causes", "lines/{}/fired-rules"]
)
def test_a_blind_expert_and_an_outsider_learn_nothing(team, route):
    path = route.format(*team.add_lines(1)) + "/"
    codes = [team.api(name).get(path).status_code for name in ("manager", "expert", "outsider")]
    assert codes == [200, 403, 404]


def test_a_skip_in_a_fresh_round_ends_only_that_seats_rating(team):
    _, second, _ = split_panel(team)
    open_round(actor=team.facilitator, subject_ids=[second], fresh=True)
    team.api("expert").put("ratings/", [{"line": second, "factor": "O", "value": None}])
    after = team.api("manager").get("agreement/").json()["rounds"][-1]
    assert (after["disputed"], after["spread_after"]) == (team.api("manager").get("disputes/").json()["count"], 6)
