import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.projects.models import Project
from apps.worksheets.models import Cause, Column, Effect, Element, FailureMode, Function
from apps.worksheets.services import save_lines
from apps.worksheets.structure.services import add_part
from tests.forms.pages import form_at


class Pages:
    """The facilitator's browser. Paths are below the project's."""

    def __init__(self, team):
        self.client, self.base = team.browser("facilitator"), f"/projects/{team.id}/"

    def get(self, path):
        return self.client.get(self.base + path)

    def send(self, path, **typed):
        form = form_at(self.client, self.base + path)
        return self.client.post(self.base + path, form.values() | typed, follow=True)

    def add(self, model, name, parent=None, **typed):
        self.send(f"structure/{model.key}s/new/" + (f"?parent={parent.pk}" if parent else ""), name=name, **typed)
        return model.objects.get(name=name)

    def change(self, part, action="", **typed):
        return self.send(f"structure/{part.key}s/{part.pk}/{action}", **typed)

    def tree(self, query=""):
        return [(row["indent"], row["name"]) for row in self.get(f"structure/{query}").context["rows"]]


@pytest.fixture
def pages(team):
    Project.objects.update(kind_key="process")
    return Pages(team)


def add_lines(team, *rows):
    keys = ("item", "function", "failure_mode", "effect", "cause")
    return save_lines(actor=team.facilitator, drafts=[dict(zip(keys, row, strict=True)) for row in rows]).ids


def named(model, name):
    return model.objects.get(name=name)


def test_a_process_is_built_from_its_three_levels_down_to_a_line(team, pages):
    assert "Process item → Process step → Work element" in pages.get("structure/").text
    item = pages.add(Element, "Pump line")
    step = pages.add(Element, "Press the seal", item)
    press = pages.add(Element, "Press", step, work_type="machine")
    build = pages.add(Function, "Build pumps", item)
    seat = pages.add(Function, "Seat the seal", step, requirement="4 mm deep", serves=build.pk)
    force = pages.add(Function, "Apply 2 kN", press)
    mode = pages.add(FailureMode, "Too shallow", seat)
    pages.add(Effect, "Leaks", mode, felt_at="end_user")
    pages.add(Effect, "Scrap", mode, felt_at="own_plant")
    cause = pages.add(Cause, "Low pressure", mode, function=force.pk)

    (line,) = team.api("expert").get("lines/").json()["results"]
    assert (line["item"], line["effect"], line["cause_id"]) == ("Pump line > Press the seal", "Leaks\nScrap", cause.pk)
    assert (seat.requirement, seat.serves, cause.function) == ("4 mm deep", build, force)
    page = team.browser("expert").get(pages.base + "structure/").text
    badges = re.findall(r'<span class="badge">(.*?)</span>', page)[1:]
    assert badges == ["Process item", "Process step", "End user", "Own plant", "Work element", "Machine"]
    assert "/structure/modes/" not in page


def test_a_mode_takes_the_projects_effect_of_that_name_and_never_overwrites_its_details(team, pages):
    add_lines(team, ("Pump", "Seal", "Leaks", "", "Worn"))
    mode, scrap = named(FailureMode, "Leaks"), pages.add(Effect, "Scrap", felt_at="own_plant")
    new_effect = f"structure/effects/new/?parent={mode.pk}"
    assert "with another choice here" in pages.send(new_effect, name="Scrap", felt_at="end_user").text
    assert not mode.mode_effects.exists()
    assert pages.add(Effect, "Scrap", mode).felt_at == "own_plant"
    assert mode.mode_effects.get().effect == scrap
    assert "has that already" in pages.send(f"structure/causes/new/?parent={mode.pk}", name="Worn").text
    assert mode.lines.count() == 1
    pages.change(mode, effects=[])
    assert not mode.mode_effects.exists()


def test_parts_are_renamed_moved_split_merged_and_removed(team, pages):
    lines = add_lines(
        team, ("A", "Hold", "Slips", "", "Oil"), ("A", "Hold", "Slips", "", "Wear"), ("B", "Turn", "Jams", "", "")
    )
    pages.change(pages.add(Element, "Spare"), place=1)
    pages.change(named(Element, "Spare"), remove="")  # It leaves a gap in the positions.
    pages.change(named(Element, "B"), name="Shaft")
    pages.change(named(Element, "A"), place=2)
    assert [name for indent, name in pages.tree() if not indent] == ["Shaft", "A"]
    pages.change(named(Element, "A"), parent=named(Element, "Shaft").pk)
    pages.change(named(FailureMode, "Slips"), "split/", name="Creeps", ids=lines[1:2])
    assert pages.tree() == [(0, "Shaft"), (1, "Turn"), (2, "Jams"), (1, "A"), (2, "Hold"), (3, "Slips"), (3, "Creeps")]
    assert "is still in use" in pages.change(named(Function, "Turn"), remove="").text
    pages.change(named(FailureMode, "Jams"), "merge/", into=named(FailureMode, "Creeps").pk)
    pages.change(named(Function, "Turn"), remove="")
    assert pages.tree() == [(0, "Shaft"), (1, "A"), (2, "Hold"), (3, "Slips"), (3, "Creeps")]
    shown = pages.get(f"worksheet/?mode={named(FailureMode, 'Creeps').pk}").context["lines"]
    assert [line.pk for line in shown] == lines[1:]


def test_a_large_structure_is_paged_and_searched_with_a_fixed_number_of_queries(team, pages):
    def queries_after_adding(numbers):
        add_lines(team, *(("Pump > Seal", "Hold", f"Mode {n}", f"Effect {n}", f"Cause {n}") for n in numbers))
        effect, counts = named(Effect, "Effect 0").pk, []
        for path in (
            "",
            "effects/",
            "causes/",
            f"effects/{effect}/merge/",
            f"functions/{named(Function, 'Hold').pk}/split/",
        ):
            with CaptureQueriesContext(connection) as queries:
                assert "Effect 149" not in pages.get(f"structure/{path}").text
            counts.append(len(queries))
        return counts

    assert queries_after_adding(range(3)) == queries_after_adding(range(3, 150))
    above, last = [(0, "Pump"), (1, "Seal"), (2, "Hold")], named(Effect, "Effect 149")
    assert pages.tree(f"?at=mode-{named(FailureMode, 'Mode 149').pk}")[:4] == [*above, (3, "Mode 97")]
    assert pages.tree("?search=149+mode") == [*above, (3, "Mode 149")]
    first = named(Effect, "Effect 0")
    found = pages.get(f"structure/effects/{first.pk}/merge/?choices=into&search=149").json()
    assert found == {"choices": [[last.pk, "Effect 149"]]}
    assert "The ratings of the more severe" in pages.get(f"structure/effects/{first.pk}/merge/").text
    rows = pages.change(first, "merge/", into=last.pk).context["rows"]
    assert (rows[-1]["part"], rows[-1]["lines"]) == (last, 2)


def test_a_column_is_added_filled_in_searched_moved_shown_to_blind_experts_and_removed(team, pages):
    (line, _) = team.add_lines(2)
    add_part(actor=team.facilitator, model=Column, name="Plant")
    pages.send("settings/columns/", name="Drawing")
    column = named(Column, "Drawing")
    edit = {"version": 1, "failure_mode": "Mode 1", "seen": '{"failure_mode": "Mode 1"}', f"column_{column.pk}": "D-77"}
    assert pages.client.post(f"{pages.base}worksheet/{line}/edit/", edit).status_code == 200

    def found_by(name):
        return [one.pk for one in team.browser(name).get(f"{pages.base}worksheet/?search=d-77").context["lines"]]

    assert (found_by("facilitator"), found_by("expert")) == ([line], [])
    page = pages.send(f"settings/columns/{column.pk}/", name="Sheet", place=1, shown_blind="on")
    assert [(one.name, one.filled) for one in page.context["columns"]] == [("Sheet", 1), ("Plant", 0)]
    assert found_by("expert") == [line]
    pages.send(f"settings/columns/{column.pk}/", remove="")
    assert found_by("facilitator") == []
