from datetime import timedelta

import pytest
from django.utils import timezone

from apps.actions.models import RiskPoint
from apps.actions.services import trend
from apps.actions.services.actions import add_action
from apps.actions.services.importing import ActionRow, import_actions
from apps.computation import jobs
from apps.computation.engines.registry import METHODS
from apps.computation.results import stored_result
from apps.computation.services import update_ranking_settings
from apps.ratings.services.rounds import open_round


def finish(team, line, **values):
    return add_action(actor=team.facilitator, line_id=line, description="Fix", status="done", evidence="Seen", **values)


def compared(team):
    rows = team.api("manager").get("risk/before-after/").json()["results"]
    return [(row["state"], row["before"]["rpn"], row["after"] and row["after"]["rpn"]) for row in rows]


@pytest.mark.parametrize("method", METHODS)
def test_the_preview_is_what_the_ranking_becomes(team, lines, method):
    update_ranking_settings(actor=team.facilitator, method=method)
    query = f"actions/preview/?line={lines[0]}&on_cause=true&target_o=1&target_d=2.5"
    preview = team.api("manager").get(query).json()
    assert stored_result(team.id).pooled.values[0].tolist() == [8, 7, 6]

    open_round(actor=team.facilitator, fresh=True)
    team.rate("expert", dict.fromkeys(lines[:2], (None, 1, 2.5)))
    ranking = stored_result(team.id).ranking()
    assert sorted(row["line"] for row in preview["lines"]) == lines[:2]
    for row in preview["lines"]:
        figures = ranking.figures(lines.index(row["line"]))
        assert (row["after"]["rank"], row["after"]["score"]) == (figures["rank"], pytest.approx(figures["score"]))


def test_before_and_after_follow_the_round(team, lines):
    finish(team, lines[0])
    assert compared(team) == [("waiting", 336, None)]
    team.rate("second-expert", {lines[0]: (8, 2, 3)})
    assert compared(team) == [("rating", 336, 48)]
    team.close_rounds()
    assert compared(team) == [("rated", 336, 48)]


def test_a_round_closed_without_ratings_claims_no_outcome(team, lines):
    finish(team, lines[0])
    team.close_rounds()
    assert compared(team) == [("missed", 336, None)]


def test_each_action_is_credited_with_its_own_step_and_the_totals_count_a_line_once(team, lines):
    for values in [(8, 4, 6), (8, 4, 1)]:
        finish(team, lines[0])
        team.rate("expert", {lines[0]: values})
        team.close_rounds()
    assert compared(team) == [("rated", 192, 32), ("rated", 336, 192)]
    totals = team.api("manager").get("risk/totals/").json()
    assert totals == {"lines": 1, "waiting": 0, "rpn_before": 336, "rpn_after": 32, "high_before": 1, "high_after": 0}


def test_before_is_right_even_if_the_worker_is_behind(team, lines, monkeypatch):
    monkeypatch.setattr(jobs, "_send", lambda *message: None)
    open_round(actor=team.facilitator)
    team.rate("expert", {lines[0]: (10, 10, 10)})
    finish(team, lines[0])
    assert compared(team) == [("waiting", 1000, None)]


def test_a_spreadsheets_revised_ratings_are_marked_and_left_out_of_the_totals(team, lines):
    import_actions(actor=team.facilitator, rows=[ActionRow(lines[0], {"action": "Fix"}, {"S": 8, "O": 1, "D": 1})])
    assert compared(team) == [("imported", 336, 8)]
    assert team.api("manager").get("risk/totals/").json()["lines"] == 0


def test_a_point_is_kept_only_when_the_risk_moves(team, lines):
    finish(team, lines[0])
    team.rate("expert", {lines[0]: (8, 2, 3)})
    team.close_rounds()
    points = team.api("manager").get("risk/over-time/").json()["results"]
    assert [(point["high"], point["total_rpn"], point["highest_rpn"]) for point in points] == [
        (1, 460, 336),
        (0, 172, 80),
    ]


def test_a_burst_of_ratings_does_not_crowd_out_the_past(team, lines, monkeypatch):
    monkeypatch.setattr(trend, "MOST_POINTS", 4)
    open_round(actor=team.facilitator)
    team.rate("expert", {lines[0]: (8, 1, 1)})
    for days, point in zip((60, 30), list(RiskPoint.objects.all()), strict=True):
        RiskPoint.objects.filter(pk=point.pk).update(at=timezone.now() - timedelta(days))
    for occurrence in range(2, 8):
        team.rate("expert", {lines[0]: (8, occurrence, 1)})
    totals = list(RiskPoint.objects.values_list("total_rpn", flat=True))
    assert (len(totals), totals[:2], totals[-1]) == (4, [460, 132], 180)
