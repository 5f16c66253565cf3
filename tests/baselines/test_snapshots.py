import numpy as np
import pytest

from apps.actions.services.actions import add_action, update_action
from apps.actions.services.importing import ActionRow, import_actions
from apps.baselines.selectors import snapshot_for
from apps.computation.engines.registry import METHODS
from apps.computation.results import stored_result
from apps.computation.services import update_ranking_settings
from apps.projects.scales import Scale
from apps.projects.services.factors import add_factor, update_factor, use_builtin_scale
from apps.snapshots.capture import capture


def test_an_empty_project_has_a_snapshot(team):
    snapshot = capture(team.id)
    assert (len(snapshot.lines), snapshot.results.confidence, len(snapshot.results.ranking().order)) == (0, None, 0)


@pytest.mark.parametrize("method", METHODS)
def test_the_figures_are_those_of_the_ranking(team, lines, method):
    update_ranking_settings(actor=team.facilitator, method=method, top_k=1)
    results, live = capture(team.id).results, stored_result(team.id).ranking()
    assert [results.ranking().figures(line) for line in range(4)] == [live.figures(line) for line in range(4)]
    assert results.confidence.experts == 3


def test_ranges_comments_and_skips_are_kept(team, lines):
    said = capture(team.id).ratings[2]
    assert (said.ranges, said.comments) == ({(0, 0): (7, 10)}, {(0, 0): "Seen once"})
    assert list(said.cells()) == [(0, 0, 8), (3, 1, None)]


def test_ratings_after_an_action_have_their_figures(team, lines):
    team.close_rounds()
    action = add_action(actor=team.facilitator, line_id=lines[0], description="Fit a guard")
    update_action(actor=team.facilitator, action_id=action.pk, status="done", evidence="Photo")
    team.rate("expert", {lines[0]: (9, 2, 5)})
    (revised,) = capture(team.id, analyses=False).actions["revised"]
    assert (revised["rpn"], revised["action_priority"]) == (90, "M")


def test_a_blind_expert_gets_their_own_ratings_and_no_results(team, lines):
    snapshot = snapshot_for(team.expert)
    assert (list(snapshot.ratings), snapshot.results) == ([0], None)
    assert np.array_equal(snapshot.ratings[0].values[0], [9, 3, 4])


def test_under_anonymity_a_manager_gets_results_and_no_seat_s_ratings(team, lines):
    update_ranking_settings(actor=team.facilitator, top_k=1)
    assert [found.seat for found in snapshot_for(team.facilitator).results.confidence.decisive] == [1, 2]
    snapshot = snapshot_for(team.manager)
    assert (snapshot.ratings, [found.seat for found in snapshot.results.confidence.decisive]) == ({}, [None, None])


def test_revised_ratings_have_the_figures_that_the_page_gives_them(team):
    def figures():
        (revised,) = capture(team.id, analyses=False).actions["revised"]
        (shown,) = team.api("manager").get("risk/before-after/").json()["results"]
        return [(found["rpn"], found["action_priority"]) for found in (revised, shown["after"])]

    import_actions(actor=team.facilitator, rows=[ActionRow(*team.add_lines(1), {}, {"S": 9, "O": 6, "D": 5})])
    severity = team.project.factors.get(key="S")
    update_factor(actor=team.facilitator, factor_id=severity.pk, scale=Scale(severity.scale.levels[:3]))
    assert figures() == [(None, None)] * 2
    update_factor(actor=team.facilitator, factor_id=severity.pk, scale=severity.scale)
    use_builtin_scale(actor=team.facilitator, scale="5")
    assert figures() == [(5 * 3 * 3, None)] * 2
    use_builtin_scale(actor=team.facilitator, scale="10")
    add_factor(actor=team.facilitator, key="C", name="Cost")
    assert figures() == [(None, "H")] * 2
