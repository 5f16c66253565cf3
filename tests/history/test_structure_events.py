"""The history of parts, own columns, the header, a conversion and the ratings of effects."""

import pytest

from apps.actions.services.actions import add_action
from apps.history.models import Event
from apps.kind_change.services import convert_project
from apps.projects.services.factors import add_factor
from apps.projects.services.projects import update_project
from apps.ratings.services.agreement import agree_value, withdraw_agreed_value
from apps.ratings.services.rounds import open_round
from apps.worksheets.models import Cause, Column, Effect, Element
from apps.worksheets.services import add_line, update_line
from apps.worksheets.structure.merging import merge_parts, split_part
from apps.worksheets.structure.services import add_part, remove_part, update_part
from tests.history.test_audit_log import events, everything_shown, exported, newest


def summaries(team, name="facilitator", **query):
    return [event["summary"] for event in events(team, name, **query)]


@pytest.fixture
def lines(design):
    rows = [("Car > Pump", "Leaks", "Fire", "Wear"), ("Fan", "Stops", "Heat", "Dust")]
    keys = ("item", "failure_mode", "effect", "cause")
    return [add_line(actor=design.facilitator, **dict(zip(keys, row, strict=True))) for row in rows]


def test_changes_to_the_structure_and_the_header_are_told_in_words(design, lines):
    actor, (leak, stop) = design.facilitator, lines
    effect = add_part(actor=actor, model=Effect, name="Noise", felt_at="end_user").pk
    felt_at = str(design.project.kind.effect_places["end_user"])
    assert newest(design) == ("Effect “Noise” added", [("Name", "", "Noise"), ("Felt at", "", felt_at)])
    remove_part(actor=actor, model=Effect, part_id=effect)
    assert newest(design) == ("Effect “Noise” removed", [("Name", "Noise", "")])
    merge_parts(actor=actor, model=Cause, part_id=stop.cause_id, into_id=leak.cause_id)
    assert newest(design) == ("Cause “Dust” merged", [("Merged into", "", "Wear")])
    split_part(actor=actor, model=Cause, part_id=leak.cause_id, name="Grit", ids=[stop.pk])
    assert newest(design) == ("Cause “Wear” split", [("Split off", "", "Grit")])
    assert summaries(design, about="worksheet")[:2] == ["Cause “Wear” split", "Cause “Grit” added"]
    update_project(actor=actor, header={"customer": "Northwind", "location": "Leeds"})
    header = [("Engineering location", "", "Leeds"), ("Customer name", "", "Northwind")]
    assert newest(design) == ("Project changed", header)
    assert "project.changed,Project changed,Customer name,,Northwind" in exported(design, "manager", about="settings")


def test_a_conversion_tells_each_severity_that_changed(team):
    texts = {"failure_mode": "Leaks", "effect": "Fire"}
    low, high = (add_line(actor=team.facilitator, cause=cause, **texts).pk for cause in ("Wear", "Age"))
    team.join("third-expert")
    for name, severity in (("expert", 9), ("second-expert", 9), ("third-expert", 10)):
        team.rate(name, {low: (4,), high: (severity,)})
    convert_project(actor=team.facilitator, kind="design")
    told = [(e["summary"], *e["details"][0].values()) for e in events(team, "manager")[:3]]
    assert set(told) >= {
        ("Line 1: severity changed", "Severity", "4", "9.33"),
        ("Effect “Fire”: ratings carried over", "Severity", "", "9.33"),
        ("Project converted to another kind of FMEA", "Kind", "Classic FMEA", "Design FMEA (DFMEA)"),
    }
    assert summaries(team, line=low)[:2] == ["Line 1: severity changed", "Effect “Fire”: ratings carried over"]
    assert "9.33" not in "".join(everything_shown(team, "expert", low))


def test_a_line_s_history_has_its_parts_and_its_effects_ratings_and_no_others(design, lines):
    actor, (leak, stop) = design.facilitator, lines
    fire, heat = leak.effects[0].pk, stop.effects[0].pk
    design.rate("expert", {-fire: (9,), -heat: (4,), stop.pk: (None, 2)})
    design.close_rounds()
    agreed = agree_value(actor=actor, subject_id=-fire, factor="S", value=10, reason="Burns")
    withdraw_agreed_value(actor=actor, agreed_id=agreed.pk)
    update_part(actor=actor, model=Element, part_id=leak.mode.function.element.parent_id, name="Truck")
    update_part(actor=actor, model=Cause, part_id=leak.cause_id, name="Abrasion")
    assert summaries(design, line=leak.pk) == [
        "Cause “Wear” changed",
        "Element “Car” changed",
        "Effect “Fire”: agreed value withdrawn",
        "Effect “Fire”: value agreed",
        "Effect “Fire” rated",
        "Line 1 added",
    ]
    assert summaries(design, line=stop.pk) == ["Line 2 rated", "Effect “Heat” rated", "Line 2 added"]
    ratings = events(design, "manager", about="ratings", line=leak.pk)
    assert [(e["target_id"], e["line"], e["anonymous"], e["user"]) for e in ratings] == [(fire, None, True, None)]
    open_round(actor=actor)
    assert summaries(design, "second-expert", line=leak.pk) == [
        "Cause “Wear” changed",
        "Element “Car” changed",
        "Line 1 added",
    ]
    assert "Effect “Fire” rated" in summaries(design, "expert", line=leak.pk)


def test_a_line_s_history_follows_merges_and_splits_through_later_renaming(design, lines):
    actor, (leak, stop) = design.facilitator, lines
    merge_parts(actor=actor, model=Cause, part_id=stop.cause_id, into_id=leak.cause_id)
    update_part(actor=actor, model=Cause, part_id=leak.cause_id, name="Abrasion")
    assert summaries(design, line=stop.pk)[:2] == ["Cause “Wear” changed", "Cause “Dust” merged"]
    split_part(actor=actor, model=Cause, part_id=leak.cause_id, name="Grit", ids=[stop.pk])
    assert summaries(design, line=stop.pk)[:2] == ["Cause “Abrasion” split", "Cause “Grit” added"]


def test_a_column_s_events_are_as_hidden_as_the_column(design, lines):
    actor = design.facilitator
    add_part(actor=actor, model=Column, name="Supplier", shown_blind=True)
    add_part(actor=actor, model=Column, name="Verdict")
    named = add_part(actor=actor, model=Column, name="RPN (second-expert)", shown_blind=True).pk
    update_line(actor=actor, line_id=lines[0].pk, extra=[["RPN (second-expert)", "360"], ["Verdict", "Grave"]])
    remove_part(actor=actor, model=Column, part_id=named)

    def shown(name):
        text = "".join(everything_shown(design, name, lines[0].pk))
        return [word for word in ("Supplier", "Verdict", "Grave", "RPN (second") if word in text]

    assert shown("facilitator") == ["Supplier", "Verdict", "Grave", "RPN (second"]
    assert shown("manager") == ["Supplier", "Verdict", "Grave"]
    assert shown("expert") == ["Supplier"]


def test_factors_and_actions_are_labelled_by_phrases(design, lines):
    add_factor(actor=design.facilitator, key="C", name="Cost")
    add_action(actor=design.facilitator, line_id=lines[0].pk, on_cause=True, description="Harden it")
    update_line(actor=design.facilitator, line_id=lines[0].pk, cause="Dust")
    assert {"Factor Cost added", "Action 1 changed"} <= {*summaries(design)}
    assert not Event.objects.exclude(label="").exists()
