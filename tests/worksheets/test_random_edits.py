"""Seeded series of edits, by texts and by ids, after each of which the structure must still be sound."""

import random
from collections import Counter

import pytest
from django.core.exceptions import ValidationError

from apps.computation import jobs
from apps.history.models import Event
from apps.kind_change.services import convert_project
from apps.worksheets.models import SEPARATOR, Cause, Effect, Element, FailureMode, Function, Line
from apps.worksheets.selectors import lines_of, whole_lines, worksheet_texts
from apps.worksheets.services import add_line, set_line_archived, update_line
from apps.worksheets.structure.merging import SPLIT_BY, merge_parts, split_part
from apps.worksheets.structure.selectors import parts_of
from apps.worksheets.structure.services import add_part, remove_part, update_part

MODELS = (Element, Function, FailureMode, Effect, Cause)
REFERENCES = {
    Element: {"parent": Element},
    Function: {"element": Element, "serves": Function},
    FailureMode: {"function": Function, "effects": Effect},
    Effect: {},
    Cause: {"function": Function},
}
TEXTS = {
    "item": ["", "A", "B", "A > B", "A > B > C"],
    "function": ["", "A", "B"],
    "failure_mode": ["A", "B", "C"],
    "effect": ["", "A", "B", "A\nC"],
    "cause": ["", "A", "B", "C"],
}


def edit(actor, chance):
    """One edit of any sort. Many are refused, since the few names collide."""
    project, model, name = actor.project, chance.choice(MODELS), chance.choice("ABCD")

    def any_of(model):
        found = lines_of(project) if model is Line else parts_of(project, model)
        return chance.choice(list(found.values_list("id", flat=True)))

    def references():
        wanted = [item for item in REFERENCES[model].items() if chance.random() < 0.6]
        return {field: [any_of(to)] if field == "effects" else any_of(to) for field, to in wanted}

    def texts(share):
        return {key: chance.choice(values) for key, values in TEXTS.items() if chance.random() < share}

    def flag():
        return chance.random() < 0.3

    def archive_or_restore():
        line = chance.choice(list(lines_of(project, archived=None)))
        set_line_archived(actor=actor, line_id=line.pk, archived=not line.archived_at)

    part = {"actor": actor, "model": model}
    edits = [
        lambda: add_line(actor=actor, **texts(1)),
        lambda: update_line(actor=actor, line_id=any_of(Line), everywhere=flag(), replace_effects=flag(), **texts(0.3)),
        archive_or_restore,
        lambda: add_part(**part, name=name, **references()),
        lambda: update_part(**part, part_id=any_of(model), name=name),
        lambda: update_part(**part, part_id=any_of(model), **references()),
        lambda: remove_part(**part, part_id=any_of(model)),
        lambda: merge_parts(**part, part_id=any_of(model), into_id=any_of(model)),
        lambda: split_part(**part, part_id=any_of(model), name=name, ids=[any_of(SPLIT_BY[model][1])]),
    ]
    chance.choices(edits, weights=(2, 4, 2, 1, 1, 2, 2, 2, 2))[0]()


def check(project):
    for model in MODELS:
        parts = list(parts_of(project, model))
        parents = [part.serializable_value(model.parent_field) if model.parent_field else None for part in parts]
        assert max(Counter(zip(parents, map(str, parts), strict=True)).values(), default=1) == 1
        for field in REFERENCES[model].keys() - {"effects"}:
            assert not any(getattr(part, field) and getattr(part, field).archived_at for part in parts), field
    assert not parts_of(project, FailureMode).filter(mode_effects__effect__archived_at__isnull=False)
    for element in parts_of(project, Element):
        assert element.path == (element.parent.path + SEPARATOR if element.parent else "") + element.name
    lines = list(whole_lines(project))
    for line in lines:
        assert not any(part and part.archived_at for part in (line.mode, line.cause, *line.effects))
        assert not (line.effect and project.kind.severity_on_effect)
    assert [{"id": line.pk, **line.texts} for line in lines] == list(worksheet_texts(project))


def state(project):
    return {line.pk: (line.version, line.texts) for line in whole_lines(project)}


@pytest.mark.parametrize("seed", [0, 1, 28])
def test_the_structure_stays_sound_before_and_after_a_conversion(team, seed, monkeypatch):
    monkeypatch.setattr(jobs, "_send", lambda project_id, kind: None)
    chance, saved = random.Random(seed), 0
    for step in range(80):
        if step == 40:
            convert_project(actor=team.facilitator, kind="process")
        before, events = state(team.project), Event.objects.count()
        try:
            edit(team.facilitator, chance)
        except (ValidationError, IndexError):  # IndexError: there was nothing to choose from.
            assert (state(team.project), Event.objects.count()) == (before, events)
            continue
        saved += 1
        check(team.project)
        for pk, (version, texts) in state(team.project).items():
            if pk in before and texts != before[pk][1]:
                assert version > before[pk][0] and Event.objects.count() > events
    assert saved > 25
