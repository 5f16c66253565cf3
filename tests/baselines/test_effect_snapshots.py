"""Snapshots of a project that rates severity on the effect."""

from dataclasses import replace

import pytest

from apps.actions.services.actions import add_action, update_action
from apps.baselines import storage
from apps.baselines.selectors import snapshot_for
from apps.computation.results import stored_result
from apps.ratings.services.rounds import open_round
from apps.snapshots.capture import capture
from apps.snapshots.snapshot import Agreed
from apps.worksheets.models import Column
from apps.worksheets.services import set_line_archived
from apps.worksheets.structure.services import add_part


def named(things):
    return [thing and thing.name for thing in things]


@pytest.mark.parametrize("stored", [False, True], ids=["captured", "stored"])
def test_a_snapshot_holds_the_structure_and_the_effects_ratings(team, bottling, stored):
    open_round(actor=team.facilitator, subject_ids=[bottling.subjects["Rework"]], reason="Again")
    team.rate("third-expert", {bottling.subjects["Rework"]: [6]})
    snapshot = capture(team.id)
    if stored:
        snapshot, document = storage.decode(storage.encode(snapshot)), storage.encode(snapshot)
        assert storage.encode(snapshot) == document
    assert (snapshot.project.kind.key, snapshot.project.header["customer"]) == ("process", "Northwind")
    assert [(column.name, column.shown_blind) for column in snapshot.own_columns] == [
        ("Station", True),
        ("Old RPN", False),
    ]

    parts, effects = snapshot.structure, snapshot.rated_effects
    assert [(effect.name, effect.felt_at, snapshot.severity_of(effect)) for effect in effects] == [
        ("Rework", "own_plant", 3),
        ("Drink spoils", "end_user", 7.5),
        ("Glass in drink", "", 9.5),
        ("Line stops", "", None),
        ("Recall", "", None),
    ]
    assert named(snapshot.effects_of(1)) == ["Rework", "Drink spoils"]
    assert named(map(snapshot.worst_effect, range(4))) == ["Drink spoils", "Drink spoils", None, "Rework"]
    assert named(parts.modes.values()) == ["Cap loose", "Neck cracked", "Cap scratched", "Wrong cap"]
    function = parts.functions[parts.modes[snapshot.lines.mode_ids[0]].function]
    assert (function.requirement, parts.functions[function.serves].name) == ("2.0 to 2.4 Nm", "Deliver full bottles")
    below = parts.elements[parts.functions[parts.causes[snapshot.lines.cause_ids[0]].function].element]
    assert (below.path, below.work_type) == ("Bottling > Capping > Capper", "machine")

    second, third = snapshot.effect_ratings[1], snapshot.effect_ratings[2]
    assert (second.ranges, second.comments) == ({(1, 0): (7, 9)}, {(1, 0): "Seen once"})
    assert list(third.cells()) == [(0, 0, 6), (1, 0, None)]
    assert (snapshot.agreed, snapshot.effect_agreed) == ([], [Agreed(0, 0, 3, "Done in station", challenged=True)])
    assert (snapshot.ratings[1].values.shape, snapshot.ratings[1].ranges) == ((4, 3), {})
    assert [seat.rated for seat in snapshot.seats] == [11, 11, 2]

    frozen, live = snapshot.results.ranking(), stored_result(team.id).ranking()
    assert [frozen.figures(line) for line in range(4)] == [live.figures(line) for line in range(4)]
    assert (frozen.severe.tolist(), frozen.ranks[2]) == ([False, False, True, False], 0)


def test_an_effect_keeps_its_severity_while_no_line_has_it(team, bottling):
    set_line_archived(actor=team.facilitator, line_id=bottling.lines[2], archived=True)
    snapshot = capture(team.id, analyses=False)
    assert snapshot.results.effect_severities[bottling.effects["Glass in drink"]] == 9.5


def test_a_blind_expert_sees_their_own_ratings_of_effects_and_the_columns_that_are_shown_blind(team, bottling):
    open_round(actor=team.facilitator, subject_ids=[bottling.subjects["Rework"]], reason="Again")
    snapshot = snapshot_for(team.expert)
    assert (list(snapshot.effect_ratings), snapshot.effect_agreed) == ([0], [])
    assert [snapshot.severity_of(effect) for effect in snapshot.rated_effects] == [None] * 5
    assert (snapshot.worst_effect(0), snapshot.lines.columns["effect"][0]) == (None, "Rework\nDrink spoils")
    assert (named(snapshot.own_columns), snapshot.lines.extra) == (["Station"], {0: [["Station", "OP 30"]]})


def test_under_anonymity_a_manager_sees_severities_and_not_who_gave_them(team, bottling):
    add_part(actor=team.facilitator, model=Column, name="RPN (second-expert)", shown_blind=True)
    snapshot = snapshot_for(team.manager)
    assert (snapshot.effect_ratings, snapshot.severity_of(snapshot.worst_effect(0))) == ({}, 7.5)
    assert (len(snapshot.effect_agreed), named(snapshot.own_columns)) == (1, ["Station", "Old RPN"])
    assert list(snapshot_for(team.expert).effect_ratings) == [0]


def test_a_baseline_of_an_unknown_kind_is_refused(team):
    snapshot = capture(team.id)
    with pytest.raises(storage.Unreadable, match="later release"):
        storage.decode(storage.encode(replace(snapshot, project=replace(snapshot.project, kind_key="future"))))


def test_ratings_after_an_action_take_their_severity_from_the_effects(team, bottling):
    action = add_action(actor=team.facilitator, line_id=bottling.lines[0], description="Fit a torque sensor")
    update_action(actor=team.facilitator, action_id=action.pk, status="done", evidence="Trial")
    team.rate("expert", {bottling.lines[0]: (None, 2, 3)})
    (revised,) = capture(team.id, analyses=False).actions["revised"]
    assert (revised["after"], revised["rpn"], revised["action_priority"]) == ({"S": 7.5, "O": 2, "D": 3}, 48, "L")
