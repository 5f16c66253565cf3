from dataclasses import replace

import numpy as np
import pytest

from apps.computation.results import stored_result
from apps.computation.services import update_ranking_settings
from apps.projects.models import Project
from apps.projects.services.factors import add_factor, use_builtin_scale
from apps.projects.services.seats import update_seat
from apps.ratings.services.agreement import agree_value
from apps.snapshots.capture import capture
from apps.worksheets.links.services import add_link
from apps.worksheets.services import update_line


def copy(team, name, **body):
    return team.api(name).post("copies/", {"name": "Next pump", **body})


@pytest.fixture
def source(team, lines):
    actor = team.facilitator
    one = update_line(actor=actor, line_id=lines[0], extra=[["Risk class", "Critical"]])
    other = update_line(actor=actor, line_id=lines[1], function="Seals")
    add_link(actor=actor, source=one.cause.node, target=other.mode.node, strength="High")
    update_seat(actor=actor, seat_id=team.expert.seat.pk, weight=2)
    agree_value(actor=actor, subject_id=lines[1], factor="D", value=9, reason="Test report", carried_over=True)
    update_ranking_settings(actor=actor, method="owga-dematel", alpha=0.6)
    return capture(team.id, analyses=False)


def test_a_facilitator_s_copy_with_ratings_is_the_same_analysis(team, source):
    made = capture(copy(team, "facilitator", ratings=True).json()["id"], analyses=False)
    for name in ("factors", "settings", "links", "agreed"):
        assert getattr(made, name) == getattr(source, name)
    assert (made.lines.columns, made.lines.extra) == (source.lines.columns, source.lines.extra)
    assert [replace(seat, id=0) for seat in made.seats] == [replace(seat, id=0) for seat in source.seats]
    assert (made.ratings[2].comments, made.ratings[2].skipped) == ({(0, 0): "Seen once"}, {(3, 1)})
    np.testing.assert_allclose(stored_result(made.project.id).ranking().scores, source.results.ranking().scores)
    assert Project.objects.get(pk=made.project.id).members.count() == 1


def test_under_anonymity_a_manager_gets_the_pooled_values(team, source):
    made = capture(copy(team, "manager", ratings=True).json()["id"], analyses=False)
    assert ([seat.name for seat in made.seats], made.ratings[0].comments) == (["Earlier panel"], {})
    np.testing.assert_allclose(made.results.pooled.values, source.results.pooled.values)


def test_a_blind_expert_gets_the_worksheet_alone(team, source):
    assert copy(team, "expert", ratings=True).status_code == 403
    form = {"source": team.id, "name": "Mine", "ratings": "on"}
    assert "A blind round is open" in team.browser("expert").post("/projects/copy/", form).text
    assert Project.objects.count() == 1
    made = capture(copy(team, "expert").json()["id"])
    assert (len(made.lines), made.lines.extra, made.seats, made.agreed) == (4, {}, [], [])


def test_the_page_copies_scales_and_factors(team):
    use_builtin_scale(actor=team.facilitator, scale="5")
    add_factor(actor=team.facilitator, key="C", name="Cost")
    assert team.browser("manager").post("/projects/copy/", {"source": team.id, "name": "Next"}).status_code == 302
    assert capture(Project.objects.get(name="Next").pk).factors == capture(team.id).factors


def test_only_a_project_of_one_s_own_is_copied(team):
    assert copy(team, "outsider").status_code == 404
    team.browser("outsider").post("/projects/copy/", {"source": team.id, "name": "Next"})
    assert team.api("manager", project_id=team.id).post("copies/", {"name": "Next"}).status_code == 403
    assert Project.objects.count() == 1
