"""A rating keeps its meaning when its scale changes."""

from dataclasses import replace

import pytest
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st

from apps.actions.models import Action, NoActionReason
from apps.actions.services.actions import add_action
from apps.actions.services.reasons import record_reason
from apps.history.models import Event
from apps.projects.builtin_scales import builtin_scale
from apps.projects.conversion import conversion
from apps.projects.scales import Level, Scale
from apps.projects.services.factors import update_factor, use_builtin_scale
from apps.ratings.models import Rating
from apps.ratings.services.agreement import agree_value
from apps.ratings.services.ratings import Entry, set_ratings
from apps.worksheets.services import add_line
from tests.actions.pump import DONE, complete, needs, ranked, read

FIVE, TEN = builtin_scale("5", "S"), builtin_scale("10", "S")


def renumbered(scale, values):
    return Scale(tuple(replace(level, value=value) for level, value in zip(scale.levels, values, strict=True)))


def rated_line(team, scale, values):
    use_builtin_scale(actor=team.facilitator, scale=scale)
    line = add_line(actor=team.facilitator, failure_mode="Leaks", effect="Fire", prevention="None").pk
    team.rate("expert", {line: values})
    return line


def change(team, key, scale):
    update_factor(actor=team.facilitator, factor_id=team.project.factors.get(key=key).pk, scale=scale)


@pytest.mark.parametrize("key", ["S", "O", "D", "C"])
def test_five_levels_stretch_to_ten_whatever_labels_they_share(key):
    convert = conversion(builtin_scale("5", key), builtin_scale("10", key))
    assert [convert(value) for value in (0, 1, 2, 3, 4, 5)] == [0, 1, 3.25, 5.5, 7.75, 10]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (TEN, TEN),
        (TEN, builtin_scale("7", "S")),
        (builtin_scale("7", "S"), TEN),
        (TEN, Scale(TEN.levels[1:8])),
        (FIVE, Scale((*FIVE.levels, Level(6, "Catastrophic")))),
    ],
)
def test_numbers_that_mean_what_they_did_are_kept(old, new):
    assert conversion(old, new) is None


@given(st.lists(st.integers(1, 50), min_size=5, max_size=5, unique=True).map(sorted))
def test_a_renumbered_level_takes_its_ratings_with_it(values):
    convert = conversion(FIVE, renumbered(FIVE, values)) or float
    assert [convert(value) for value in FIVE.values] == values


def test_a_longer_scale_keeps_the_worst_the_worst(team):
    rated_line(team, "5", (5, 4, 4))
    assert team.api("facilitator").put("scale/", {"scale": "10"}).status_code == 204
    row = ranked(team)["1"]
    assert (row["pooled"], row["severe"], row["action_priority"]) == ({"S": 10, "O": 7.75, "D": 7.75}, True, "H")
    assert (needs(team), complete(team)) == ({"1": ["action"]}, False)
    assert "4 → 7.75, 5 → 10" in Event.objects.filter(kind="factor.changed").last().worded_reason


def test_the_page_says_what_was_converted_and_the_way_back_is_exact(team):
    rated_line(team, "5", (5, 4, 2))
    page = team.browser("facilitator").post(reverse("scale-builtin", args=[team.id]), {"scale": "10"}, follow=True)
    assert "Severity, Occurrence, Detection are converted: 1 → 1, 2 → 3.25" in page.text
    use_builtin_scale(actor=team.facilitator, scale="5")
    assert ranked(team)["1"]["pooled"] == {"S": 5, "O": 4, "D": 2}


def test_everything_that_is_on_the_scale_moves_with_it(team):
    line = rated_line(team, "5", (5, 4, 4))
    add_action(actor=team.facilitator, line_id=line, target_o=2, **DONE)
    set_ratings(actor=team.expert, entries=[Entry(line, "O", 2, 0, 3), Entry(line, "D", 4)])
    team.close_rounds()
    agree_value(actor=team.facilitator, subject_id=line, factor="S", value=5, reason="Fire")
    record_reason(actor=team.facilitator, line_ids=[line], reason="It is rare")

    use_builtin_scale(actor=team.facilitator, scale="10")
    ranged = Rating.objects.get(low__isnull=False)
    assert (ranged.low, ranged.value, ranged.high, Action.objects.get().target_o) == (0, 3.25, 5.5, 3.25)
    assert NoActionReason.objects.get().accepted == ranked(team)["1"]["pooled"] == {"S": 10, "O": 3.25, "D": 7.75}
    (row,) = read(team, "risk/before-after/")["results"]
    assert (row["before"]["rpn"], row["after"]["rpn"], complete(team)) == (640, 240, True)


def test_the_projects_own_rule_catches_the_same_lines(team):
    rated_line(team, "5", (4, 1, 1))
    other = add_line(actor=team.facilitator, failure_mode="Hums", effect="Noise", prevention="None").pk
    team.rate("expert", {other: (3, 1, 1)})
    team.api("facilitator").patch("attention/rule/", {"severity": 4})
    use_builtin_scale(actor=team.facilitator, scale="10")
    assert (read(team, "attention/rule/")["severity"], needs(team)) == (7, {"1": ["action"]})


def test_a_saved_rule_gains_action_priority_with_the_scale_that_has_it(team):
    rated_line(team, "5", (4, 5, 5))
    team.api("facilitator").patch("attention/rule/", {"blind_rerating": False})
    use_builtin_scale(actor=team.facilitator, scale="10")
    assert (read(team, "attention/rule/")["priority"], needs(team)) == ("H", {"1": ["action"]})


def test_a_new_level_above_the_worst_lets_no_line_off(team):
    rated_line(team, "5", (5, 4, 4))
    change(team, "S", Scale((*FIVE.levels, Level(6, "Catastrophic"))))
    assert (ranked(team)["1"]["pooled"]["S"], needs(team)) == (5, {"1": ["action"]})


def test_a_scale_without_action_priority_lets_no_line_off(team):
    rated_line(team, "10", (8, 7, 6))
    change(team, "O", Scale((*builtin_scale("10", "O").levels, Level(11, "Always"))))
    status = read(team, "attention/status/")
    assert not status["complete"]
    assert status["obstacles"] == ["Action Priority needs S, O and D on scales from 1 to 10."]


def test_a_shorter_scale_is_refused_under_a_score_that_lines_would_fall_below(team):
    rated_line(team, "10", (5, 5, 5))
    team.api("facilitator").patch("attention/rule/", {"score": 100, "score_method": "rpn"})
    answer = team.api("facilitator").put("scale/", {"scale": "5"})
    assert (answer.status_code, ranked(team)["1"]["rpn"]) == (400, 125)
    assert "attention rule has a score" in answer.json()["levels"][0]
