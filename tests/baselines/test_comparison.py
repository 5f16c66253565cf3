from apps.baselines.services import freeze
from apps.computation.services import update_ranking_settings
from apps.projects.services.factors import add_factor
from apps.projects.services.seats import update_seat
from apps.ratings.services.agreement import agree_value
from apps.worksheets.services import add_line, set_line_archived, update_line


def compared(team, **query):
    return team.api("manager").get("baselines/compare/", query).json()


def test_nothing_differs_from_an_unchanged_present(team, baseline):
    found = compared(team, before=baseline.pk)
    assert (found["count"], found["notes"], set(found["counts"].values())) == (0, [], {0})


def test_lines_added_removed_rerated_moved_and_reworded(team, lines, baseline):
    actor = team.facilitator
    for factor in "SOD":
        agree_value(actor=actor, subject_id=lines[2], factor=factor, value=10, reason="Field returns")
    set_line_archived(actor=actor, line_id=lines[3], archived=True)
    update_line(actor=actor, line_id=lines[0], ref="1a")
    added = add_line(actor=actor, failure_mode="Cracks").pk
    later = freeze(actor=actor, name="B")

    found = compared(team, before=baseline.pk)
    assert [(row["id"], row["changes"], row["places_up"]) for row in found["results"]] == [
        (lines[2], ["rerated", "moved"], 2),
        (lines[1], ["moved"], -1),
        (lines[0], ["moved", "reworded"], -1),
        (added, ["added"], None),
        (lines[3], ["removed"], None),
    ]
    assert found["results"][0]["before"]["pooled"] == {"S": 2, "O": 7.5, "D": 5.5}
    assert compared(team, before=baseline.pk, after=later.pk) == found
    assert [row["id"] for row in compared(team, before=later.pk, after=baseline.pk, change="added")["results"]] == [
        lines[3]
    ]
    page = team.browser("manager").get(f"/projects/{team.id}/baselines/compare/?before={baseline.pk}&change=rerated")
    assert "Mode 3" in page.text and "Mode 2" not in page.text


def test_other_reasons_for_a_move_are_named(team, baseline):
    update_ranking_settings(actor=team.facilitator, alpha=0.9)
    update_seat(actor=team.facilitator, seat_id=team.expert.seat.pk, weight=2)
    add_factor(actor=team.facilitator, key="C", name="Cost")
    assert compared(team, before=baseline.pk)["notes"] == [
        "α changed from 0.7 to 0.9.",
        "The factor Cost was added.",
        "The seats' weights changed.",
    ]
    named = team.api("facilitator").get("baselines/compare/", {"before": baseline.pk}).json()
    assert named["notes"][-1] == "The weight of the seat expert changed from 1 to 2."


def test_a_bad_side_is_named(team, baseline):
    assert list(compared(team, before=baseline.pk, after="last")) == ["after"]
    assert compared(team, before="approved") == {"detail": "No baseline is approved yet."}
    assert compared(team, before="9" * 30) == {"detail": "This project has no such baseline."}
