import datetime

import pytest

from apps.actions.services.actions import add_action, update_action
from apps.actions.services.reasons import record_reason
from apps.baselines.services import decide, freeze


@pytest.fixture
def lines(team):
    """Four lines: two rated by both experts, one severe with a low rank, and one with only its severity."""
    ids = team.add_lines(4)
    team.rate("expert", {ids[0]: (7, 6, 5), ids[1]: (8, 7, 7), ids[2]: (10, 1, 1), ids[3]: (9, None, None)})
    team.rate("second-expert", {ids[0]: (8, 6, 4), ids[1]: (8, 7, 7)})
    return ids


@pytest.fixture
def acted(team, lines):
    """Line 2 has a finished action, was rated again, and has an overdue one. Line 3 is left as it is."""
    team.close_rounds()
    done = add_action(actor=team.facilitator, line_id=lines[1], description="Fit a guard", owner="expert")
    update_action(actor=team.facilitator, action_id=done.pk, status="done", evidence="Trial 14")
    for name in ("expert", "second-expert"):
        team.rate(name, {lines[1]: (8, 2, 3)})
    team.close_rounds()
    due = datetime.date(2020, 3, 4)
    add_action(
        actor=team.facilitator, line_id=lines[1], kind="detection", description="Add a sensor", due=due, target_d=2
    )
    record_reason(actor=team.facilitator, line_ids=[lines[2]], reason="Ruled out by design")
    return lines


@pytest.fixture
def approved(team, lines):
    team.close_rounds()
    baseline = freeze(actor=team.facilitator, name="Gate 2")
    decide(actor=team.manager, baseline_id=baseline.pk, status="approved", comment="Release it")
    return baseline
