"""Copies of the structure, and of a project that rates severity on the effect."""

from dataclasses import fields

import numpy as np
import pytest

from apps.computation.services import update_ranking_settings
from apps.kind_change.services import convert_project
from apps.ratings.models import Rating
from apps.ratings.services.rounds import open_round
from apps.snapshots.capture import capture
from apps.worksheets.models import Effect, FailureMode
from apps.worksheets.services import save_lines
from apps.worksheets.structure.merging import merge_parts
from apps.worksheets.structure.services import add_part, update_part


def copied(team, name, **body):
    answer = team.api(name).post("copies/", {"name": "Next line", **body})
    assert answer.status_code == 201, answer.json()
    return capture(answer.json()["id"], analyses=False)


def by_names(snapshot):
    """Every field of every named part, in order, with names in place of ids."""
    tables = vars(snapshot.structure)
    targets = {"parent": "elements", "element": "elements", "serves": "functions", "function": "functions"}

    def value(part, name):
        found = getattr(part, name)
        if name == "effects":
            return [tables["effects"][pk].name for pk in found]
        return tables[targets[name]][found].name if name in targets and found else found

    return [
        [value(part, field.name) for field in fields(part)[1:]]
        for table in tables.values()
        for part in table.values()
        if part.name
    ]


def ranked(snapshot):
    ranking = snapshot.results.ranking()
    return [snapshot.ranked_texts(line) | {"id": 0} | ranking.figures(line) for line in range(len(snapshot.lines))]


def said(snapshot):
    return [(list(seat.cells()), seat.ranges, seat.comments) for seat in snapshot.effect_ratings.values()]


@pytest.mark.parametrize("method", ["2tuple-lowga", "owga-dematel"])
def test_a_facilitator_s_copy_has_the_whole_structure_and_ranks_the_same(team, bottling, method):
    update_ranking_settings(actor=team.facilitator, method=method)
    update_part(actor=team.facilitator, model=Effect, part_id=bottling.effects["Recall"], position=1)
    source, made = capture(team.id, analyses=False), copied(team, "facilitator", ratings=True)
    assert (made.project.kind_key, ranked(made)) == ("process", ranked(source))
    assert [row["pooled"]["S"] for row in ranked(made)] == [7.5, 7.5, None, 3]
    assert {key: text for key, text in made.project.header.items() if text} == {"customer": "Northwind"}
    assert (by_names(made), made.links, made.lines.extra) == (by_names(source), source.links, source.lines.extra)
    assert not made.structure.effects.keys() & source.structure.effects.keys()
    assert [(column.name, column.shown_blind) for column in made.own_columns] == [("Station", True), ("Old RPN", False)]
    assert (said(made), made.effect_agreed) == (said(source), source.effect_agreed)


def test_a_manager_gets_the_effects_pooled_severities_except_those_in_doubt(team, bottling):
    np.testing.assert_allclose(
        copied(team, "manager", ratings=True).results.pooled.values, capture(team.id).results.pooled.values
    )
    open_round(actor=team.facilitator)
    # One severe rating that the mean hides, and one that contradicts an agreed value.
    team.rate("expert", {bottling.subjects["Drink spoils"]: [2], bottling.subjects["Rework"]: [6]})
    team.rate("third-expert", {bottling.subjects["Drink spoils"]: [10]})
    made = copied(team, "manager", ratings=True)
    assert [made.severity_of(effect) for effect in made.rated_effects] == [None, None, 9.5, None, None]
    assert (made.effect_agreed, made.effect_ratings[0].comments) == ([], {})
    assert not Rating.objects.filter(factor__project=made.project.id, factor__key="S", subject_id__gt=0).exists()
    assert copied(team, "facilitator", ratings=True).effect_agreed[0].challenged


def test_a_blind_expert_gets_the_structure_and_the_columns_that_are_shown_blind(team, bottling):
    open_round(actor=team.facilitator)
    made = copied(team, "expert")
    assert by_names(made) == by_names(capture(team.id, analyses=False))
    assert ([column.name for column in made.own_columns], made.lines.extra) == (
        ["Station"],
        {0: [["Station", "OP 30"]]},
    )
    assert (made.results.effect_severities, made.seats) == ({}, [])


def test_a_copy_of_a_converted_project_with_merged_effects_ranks_the_same(team):
    drafts = [{"failure_mode": mode, "effect": effect} for mode, effect in ("AX", "AY", "BZ", "CW")]
    lines = save_lines(actor=team.facilitator, drafts=drafts).ids
    team.rate("expert", {line: (severity, 4, 5) for line, severity in zip(lines, (3, 8, 5, 6), strict=True)})
    convert_project(actor=team.facilitator, kind="design")
    effects = dict(team.project.effects.values_list("name", "id"))
    merge_parts(actor=team.facilitator, model=Effect, part_id=effects["W"], into_id=effects["Z"])
    made = copied(team, "facilitator", ratings=True)
    assert ranked(made) == ranked(capture(team.id, analyses=False))
    assert [(row["effect"], row["pooled"]["S"]) for row in ranked(made)] == [("Y", 8), ("Y", 8), ("Z", 6), ("Z", 6)]


def test_a_classic_line_keeps_its_own_effect_or_else_its_mode_s(team):
    actor = team.facilitator
    save_lines(actor=actor, drafts=[{"failure_mode": "Leaks"}, {"failure_mode": "Leaks", "effect": "Two\nlines"}])
    for name in ("Wet", "Dry"):
        add_part(actor=actor, model=Effect, name=name)
    held = list(team.project.effects.order_by("id").values_list("id", flat=True))
    update_part(actor=actor, model=FailureMode, part_id=team.project.modes.get().pk, effects=held)
    source, made = capture(team.id, analyses=False), copied(team, "facilitator")
    assert (made.lines.columns["effect"], by_names(made)) == (["Wet\nDry", "Two\nlines"], by_names(source))
