"""A small process FMEA with every type of part, for the tests of snapshots, baselines, copies and the report."""

from types import SimpleNamespace

import pytest

from apps.projects.models import Project
from apps.ratings.services.agreement import agree_value
from apps.ratings.services.ratings import Entry, set_ratings
from apps.ratings.subjects import effect_subject
from apps.worksheets.links.services import add_link
from apps.worksheets.models import Cause, Column, Effect, Element, FailureMode, Function
from apps.worksheets.services import save_lines
from apps.worksheets.structure.services import add_part, update_part

HEADER = {"customer": "Northwind", "number": "PF-17", "start_date": "2027-01-11", "revision_date": "2027-02-01"}
_LINES = [
    ("Cap loose", "Rework\nDrink spoils", "Torque too low"),
    ("Cap loose", "", "Thread worn"),
    ("Neck cracked", "Glass in drink\nLine stops", "Torque too high"),
    ("Cap scratched", "Rework", "Chuck worn"),
]


def _add_structure(team):
    actor, project = team.facilitator, team.project
    step = {"item": "Bottling > Capping", "function": "Close the bottle"}
    drafts = [step | dict(zip(("failure_mode", "effect", "cause"), line, strict=True)) for line in _LINES]
    drafts[0]["extra"] = [["Station", "OP 30"], ["Old RPN", "240"]]
    lines = save_lines(actor=actor, drafts=drafts).ids

    def change(model, name, **values):
        return update_part(actor=actor, model=model, part_id=model.objects.get(project=project, name=name).pk, **values)

    top, step = (project.elements.get(name=name) for name in ("Bottling", "Capping"))
    fill = add_part(actor=actor, model=Function, name="Deliver full bottles", element=top.pk)
    close = change(Function, "Close the bottle", requirement="2.0 to 2.4 Nm", serves=fill.pk)
    capper = add_part(actor=actor, model=Element, name="Capper", parent=step.pk, work_type="machine")
    turn = add_part(actor=actor, model=Function, name="Apply torque", element=capper.pk)
    cause = change(Cause, "Torque too low", function=turn.pk)
    change(Effect, "Drink spoils", felt_at="end_user")
    change(Effect, "Rework", felt_at="own_plant")
    change(Column, "Station", shown_blind=True)
    recall = add_part(actor=actor, model=Effect, name="Recall")
    add_part(actor=actor, model=FailureMode, name="Wrong cap", function=close.pk, effects=[recall.pk])
    add_link(actor=actor, source=cause.node, target=project.modes.get(name="Cap scratched").node, strength="High")
    return lines


@pytest.fixture
def bottling(team):
    """After its first round. Lines 1 and 2 have S 7.5, line 4 has S 3, and line 3 has none.

    "Line stops" is unrated, and the mode "Wrong cap" has no line.
    """
    Project.objects.filter(pk=team.id).update(kind_key="process", header=HEADER)
    team.join("third-expert")
    lines, effects = _add_structure(team), dict(team.project.effects.values_list("name", "id"))
    subjects = {name: effect_subject(pk) for name, pk in effects.items()}
    rework, spoils, glass = subjects["Rework"], subjects["Drink spoils"], subjects["Glass in drink"]
    team.rate("expert", {rework: [4], spoils: [7], glass: [10]})
    team.rate("expert", {line: (None, 6 - n, 4 + n) for n, line in enumerate(lines)})
    team.rate("second-expert", {rework: [5], glass: [9]} | {line: (None, 5, 3 + n) for n, line in enumerate(lines)})
    set_ratings(actor=team.second_expert, entries=[Entry(spoils, "S", 8, 7, 9, "Seen once")])
    set_ratings(actor=team.member("third-expert"), entries=[Entry(spoils, "S", None), Entry(lines[0], "O", 7)])
    team.close_rounds()
    agree_value(actor=team.facilitator, subject_id=rework, factor="S", value=3, reason="Done in station")
    return SimpleNamespace(lines=lines, effects=effects, subjects=subjects)
