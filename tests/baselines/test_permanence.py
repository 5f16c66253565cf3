"""A baseline reads the same whatever happens to the project or to the engines."""

import re
from dataclasses import replace

import numpy as np
import pytest

from apps.accounts.models import User
from apps.actions.services.actions import add_action, update_action
from apps.actions.services.reasons import record_reason
from apps.baselines import selectors, storage
from apps.baselines.services import decide, freeze
from apps.computation.engines import action_priority, ranking
from apps.computation.engines.registry import METHODS
from apps.computation.services import update_ranking_settings
from apps.projects.scales import Scale
from apps.projects.services import factors, members, projects, seats
from apps.ratings.services.agreement import agree_value, withdraw_agreed_value
from apps.ratings.services.rounds import open_round
from apps.snapshots.capture import capture
from apps.worksheets.links.services import add_link
from apps.worksheets.services import add_line, set_line_archived, update_line


@pytest.fixture
def approved(team, lines):
    team.close_rounds()
    agree_value(actor=team.facilitator, subject_id=lines[1], factor="D", value=6, reason="Test report")
    add_action(actor=team.facilitator, line_id=lines[0], description="Fit a guard", target_o=2)
    baseline = freeze(actor=team.facilitator, name="Release")
    return decide(actor=team.manager, baseline_id=baseline.pk, status="approved", comment="Go")


def as_read(team, baseline):
    """All that a manager and an MES are shown of it, read afresh from the database."""
    selectors._decoded.cache_clear()
    api, pages, one = team.api("manager"), team.browser("manager"), f"baselines/{baseline.pk}/"
    ranked = "ranking/?baseline=approved"
    routes = [one, one + "verification/", ranked, ranked + "&format=csv", ranked + "&method=fuzzy-rpn&item=Pump"]
    answers = [api.get(route) for route in routes]
    assert {answer.status_code for answer in answers} == {200}
    shown = [pages.get(f"/projects/{team.id}/{path}").text for path in (one, ranked)]
    return [
        [(answer.content, answer.get("ETag")) for answer in answers],
        [re.search(r"<table.*</table>", page, re.S)[0] for page in shown],
        storage.encode(selectors.snapshot_for(team.facilitator, baseline.pk)),
    ]


def test_no_later_edit_changes_it(team, lines, approved):
    before, actor = as_read(team, approved), team.facilitator
    action, severity = team.project.actions.get(), team.project.factors.first()

    one = update_line(actor=actor, line_id=lines[0], item="Motor", failure_mode="Seizes", cause="Dirt", everywhere=True)
    other = update_line(actor=actor, line_id=lines[1], ref="2b", effect="Fire", extra=[["Class", "A"]])
    set_line_archived(actor=actor, line_id=lines[2], archived=True)
    add_line(actor=actor, failure_mode="Cracks", ref="3")
    add_link(actor=actor, source=one.cause.node, target=other.mode.node, strength="High")
    withdraw_agreed_value(actor=actor, agreed_id=team.project.rounds.get().agreed_values.get().pk)
    agree_value(actor=actor, subject_id=lines[0], factor="S", value=2, reason="Guarded")
    record_reason(actor=actor, line_ids=[lines[1]], reason="Accepted")
    update_action(actor=actor, action_id=action.pk, status="done", evidence="Photo")
    team.rate("expert", {lines[0]: (1, 1, 1)})
    team.close_rounds()
    open_round(actor=actor, fresh=True)
    team.rate("second-expert", {lines[1]: (10, 10, 10), lines[3]: (4, 4, 4)})
    seats.update_seat(actor=actor, seat_id=team.second_expert.seat.pk, name="Supplier", weight=5)
    seats.update_seat(actor=actor, seat_id=team.expert.seat.pk, weight=0)
    members.remove_member(actor=actor, member_id=team.expert.pk)
    scale = Scale.from_json([{"value": 1, "label": "Mild"}, {"value": 20, "label": "Grave"}])
    factors.update_factor(actor=actor, factor_id=severity.pk, name="Harm", scale=scale)
    update_ranking_settings(actor=actor, method="me-owa", alpha=0.95, top_k=1, operator="product")
    factors.add_factor(actor=actor, key="C", name="Cost")
    projects.update_project(actor=actor, name="Renamed", anonymous=False)
    User.objects.update(name="Renamed")
    freeze(actor=team.facilitator, name="Later, and not approved")
    projects.set_project_archived(actor=actor, archived=True)

    assert as_read(team, approved) == before


def test_no_change_of_the_engines_changes_it(team, approved, monkeypatch):
    before, present = as_read(team, approved), capture(team.id, analyses=False).results.ranking().figures(0)
    for name, method in METHODS.items():
        changed = replace(method, scores=lambda pooled, *_: 1 / pooled.values[:, :1].T, title="New", places=7)
        monkeypatch.setitem(METHODS, name, changed)
    monkeypatch.setattr(action_priority, "_TABLE", np.full_like(action_priority._TABLE, 1))
    monkeypatch.setattr(ranking, "severe_from", lambda highest: 11)
    monkeypatch.setattr("apps.computation.engines.rpn.round_half_up", np.floor)
    monkeypatch.setattr("apps.computation.loading.pool", lambda panel: np.fmin.reduce(panel.ratings))

    now = capture(team.id, analyses=False).results.ranking().figures(0)
    assert all(now[name] != present[name] for name in ("score", "rank", "rpn", "action_priority", "severe", "pooled"))
    assert as_read(team, approved) == before


def test_an_mes_follows_approved_results_only(team, lines):
    mes, route = team.api("manager", read_only=True), "ranking/?baseline=approved"
    first = freeze(actor=team.facilitator, name="A")
    assert mes.get(route).status_code == 404
    decide(actor=team.manager, baseline_id=first.pk, status="approved")
    held, live = mes.get(route), mes.get("ranking/").json()
    assert (held.json()["results"], held.json()["unrated"]) == (live["results"], live["unrated"])
    assert (held.json()["baseline"]["content_hash"], live["baseline"]) == (first.content_hash, None)

    team.rate("expert", {lines[3]: (10, 10, 10)})
    second = freeze(actor=team.facilitator, name="B")
    assert mes.get(route, HTTP_IF_NONE_MATCH=held["ETag"]).status_code == 304
    decide(actor=team.manager, baseline_id=second.pk, status="approved")
    assert mes.get(route, HTTP_IF_NONE_MATCH=held["ETag"]).json()["results"][0]["id"] == lines[3]

    assert "α = 0.9" in mes.get(route + "&alpha=0.9").json()["alpha"][0]
    assert mes.get("sweep/?baseline=approved").status_code == 400
    assert team.api("expert").get(route).status_code == 403
    assert team.browser("expert").get(f"/projects/{team.id}/{route}").status_code == 403
