from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from playwright.sync_api import expect

from apps.computation.loading import load
from apps.imports.models import Import
from tests.cast import make_team
from tests.imports.sheets import PUMP, SAMPLES, as_csv, as_xlsx, rating_sheet


def upload(team, data, who="facilitator"):
    file = SimpleUploadedFile("fmea.xlsx", data)
    return team.browser(who).post(reverse("import", args=[team.id]), {"file": file}, follow=True)


def submit(page, **changes):
    shown = {field.name: field.value() for field in page.context["form"] if field.value() not in (None, False)}
    return page.client.post(page.request["PATH_INFO"], shown | changes, follow=True)


def test_pasted_cells_are_previewed_as_text_and_saved_only_when_asked(team):
    cells = "Failure mode\tS\tO\tD\n<b>Leaks</b>\t8\t3\t4"
    page = team.browser("facilitator").post(reverse("import", args=[team.id]), {"cells": cells}, follow=True)
    assert "&lt;b&gt;Leaks" in page.text
    assert not team.project.lines.exists()
    assert "The file is imported" in submit(page, save="").text
    assert "moved on" in submit(page, save="").text
    assert team.project.lines.count() == 1


def test_a_correction_is_previewed_before_it_is_saved_and_can_be_undone(team):
    page = submit(upload(team, as_csv(PUMP)), role_G="effect", seat="expert", save="")
    assert not team.project.lines.exists()
    assert Import.objects.get().options["columns"] == {"G": "effect"}
    page = submit(page, reset="")
    assert page.context["report"]["seats"][0]["name"] == "Imported"
    submit(submit(page, role_G="effect"), save="")
    assert team.project.lines.first().effect.name == "North"


def test_another_sheet_drops_the_corrections_of_the_first(team):
    page = upload(team, as_xlsx({"Pump": PUMP, "Valve": "Failure mode|S|O|D\nSticks|7|2|3"}))
    page = submit(submit(page, role_G="effect"), sheet="Valve")
    assert (page.context["report"]["problems"], page.context["report"]["lines"]) == ([], 1)


def test_problems_are_listed_and_hold_the_import_back(team):
    page = upload(team, (SAMPLES / "bad-cells.xlsx").read_bytes())
    assert all(problem["cell"] in page.text for problem in page.context["report"]["problems"])
    assert 'name="save"' not in page.text
    submit(page, save="")
    assert not team.project.lines.exists()


def test_a_correction_that_cannot_hold_can_be_taken_back(team):
    page = submit(upload(team, as_csv(PUMP)), header_row=99)
    assert "has rows 1 to 3" in page.text
    assert submit(page, header_row=1).context["report"]["lines"] == 2


def test_an_expert_hands_in_a_sheet_and_sees_no_other_seat_or_upload(team):
    team.add_lines(1)
    page = upload(team, rating_sheet("1|Mode 1|Cause 1|8|3|4"), "expert")
    assert "second-expert" not in page.text
    assert "The file is imported" in submit(page, save="").text
    assert "only their own rating sheet" in upload(team, as_csv(PUMP), "expert").text
    assert team.browser("second-expert").get(page.request["PATH_INFO"]).status_code == 404
    assert team.browser("manager").get(reverse("import", args=[team.id])).status_code == 403


def test_a_facilitator_uploads_corrects_and_imports_in_the_browser(browse):
    team = make_team()
    page = browse(team.users["facilitator"], reverse("import", args=[team.id]))
    data = as_csv(PUMP.replace("| D |", "| Spotting |"))
    page.set_input_files("[type=file]", {"name": "pump.csv", "mimeType": "text/csv", "buffer": data})
    expect(page.get_by_text("holds ratings of detection")).to_be_visible()
    page.get_by_label("Column F is read as").select_option(label="Detection rating")
    expect(page.get_by_text("holds ratings of detection")).to_be_hidden()
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_text("The file is imported")).to_be_visible()
    assert load(team.id).pooled.values.tolist() == [[8, 3, 4], [9, 2, 5]]
