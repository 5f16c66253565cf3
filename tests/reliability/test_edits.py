from itertools import combinations

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given
from hypothesis import strategies as st

from apps.reliability.drawing import Drawing
from apps.reliability.edits import Draft, part_at, path_of, units_in
from apps.reliability.formats.diagram import check, parts_of
from apps.reliability.formats.numbers import complement, small

UNIT = {"failure": 0.1}


def draft_of(structure):
    return Draft(check({"units": dict.fromkeys(units_in(structure), 0.1), "structure": structure}).document)


def series(*parts):
    return {"series": list(parts)}


def parallel(*parts):
    return {"parallel": list(parts)}


def vote(k, *parts):
    return {"k": k, "of": list(parts)}


@pytest.mark.parametrize(
    ("before", "edit", "after"),
    [
        (series("A"), ("add", (0,), "parallel", "N", UNIT), parallel("A", "N")),
        (series("A", "B"), ("add", (0,), "series", "N", UNIT), series("A", "N", "B")),
        (series("A", "B"), ("add", (1,), "parallel", "N", UNIT), series("A", parallel("B", "N"))),
        (series("A", "B"), ("add", (), "parallel", "N", UNIT), parallel(series("A", "B"), "N")),
        (vote(2, "A", "B"), ("add", (0,), "of", "N", UNIT), vote(2, "A", "N", "B")),
        (vote(2, "A", "B", "C"), ("double", (0,)), vote(2, parallel("A", "A (2)"), "B", "C")),
        (parallel("A", "B", "C"), ("set_block", (), "of", 2, ""), vote(2, "A", "B", "C")),
        (series("A", "B"), ("set_unit", (0,), "N", UNIT), series("N", "B")),
        (series("A", "B"), ("shift", (0,), 1), series("B", "A")),
        (series("A", "B", "C"), ("move", (0,), "parallel", (2,)), series("B", parallel("C", "A"))),
        (series("A", parallel("B", "C")), ("move", (1, 0), "series", (0,)), series("A", "B", "C")),
        (series("A", parallel("B", "C")), ("remove", (1, 0)), series("A", "C")),
    ],
)
def test_an_edit_gives_the_structure_that_an_engineer_expects(before, edit, after):
    draft = draft_of(before)
    getattr(draft, edit[0])(*edit[1:])
    assert draft.structure == after
    assert sorted(draft.units) == sorted(units_in(after))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("add", (0,), "series", "B", UNIT), "already has a unit “B”"),
        (("add", (7,), "series", "N", UNIT), "no such part"),
        (("add", (0,), "of", "N", UNIT), "not in a k-of-n block"),
        (("remove", (1, 0)), r"k \(2\) above n \(1\)"),
        (("set_block", (1,), "of", 3, ""), "k must be from 1 to n"),
        (("move", (1,), "series", (1, 0)), "into itself"),
    ],
)
def test_an_impossible_edit_says_why(edit, message):
    with pytest.raises(ValidationError, match=message):
        getattr(draft_of(series("A", vote(2, "B", "C"))), edit[0])(*edit[1:])


def paths_in(part, path=()):
    inner = [] if isinstance(part, str) else parts_of(part)
    return [path] + [found for at, each in enumerate(inner) for found in paths_in(each, (*path, at))]


@given(st.data())
def test_any_run_of_edits_leaves_a_sound_diagram_whose_boxes_do_not_overlap(data):
    document = draft_of(series("A", vote(2, "B", "C", "D"), parallel("E", "F"))).document
    for step in range(12):
        draft = Draft(document)
        path, other = (data.draw(st.sampled_from(paths_in(draft.structure))) for _ in range(2))
        joint = data.draw(st.sampled_from(["series", "parallel", "of"]))
        edits = [("add", joint, f"N{step}", UNIT), ("move", joint, other), ("double",), ("shift", 1), ("remove",)]
        name, *arguments = data.draw(st.sampled_from(edits))
        try:
            getattr(draft, name)(path, *arguments)
        except ValidationError:
            continue
        if name in ("move", "shift"):
            assert sorted(units_in(draft.structure)) == sorted((document or {}).get("units", []))
        if document := draft.document:
            diagram = check(document)
            assert not diagram.unplaced
            drawing = Drawing(diagram, draft.selected_path)
            assert draft.selected_path in [shape.path for shape in drawing.shapes]
            for one, two in combinations([shape for shape in drawing.shapes if not shape.inner], 2):
                assert abs(one.x - two.x) >= one.width or abs(one.y - two.y) >= one.height


@pytest.mark.parametrize("shape", ["wide", "deep"])
def test_a_large_diagram_is_drawn_in_part_with_the_selected_unit_in_view(shape):
    structure = series(*(parallel(*(f"U{block}.{n}" for n in range(70))) for block in range(70)))
    if shape == "deep":
        structure = series("U0")
        for level in range(1, 50):
            structure = (parallel if level % 2 else series)(f"U{level}", structure)
    diagram = check(draft_of(structure).document)
    for name in (diagram.names[0], diagram.names[len(diagram.names) // 2], diagram.names[-1]):
        drawing = Drawing(diagram, path_of(diagram.structure, name))
        assert name in [part_at(diagram.structure, each.path) for each in drawing.shapes if each.kind == "unit"]
        assert len(drawing.shapes) < 300
        assert not drawing.is_whole


def test_a_tiny_failure_is_shown_as_neither_zero_nor_a_certainty():
    assert [small(value) for value in (0, 1e-12, 0.01234, 1, 12345.6)] == ["0", "1.00e-12", "0.0123", "1.00", "12,346"]
    assert [complement(value) for value in (0, 1e-12, 1.234e-8, 1)] == ["1", "1 − 1.00e-12", "0.9999999877", "0.000000"]
