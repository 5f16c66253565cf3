"""The project changes between an import's preview and the press of Import."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.actions.models import NoActionReason
from apps.exports.files import AIAG_VDA
from apps.imports.models import Import
from apps.projects.services.projects import create_project
from apps.worksheets.services import update_line
from tests.api.site import fill
from tests.exports.fetching import fetch
from tests.imports.sheets import as_csv
from tests.imports.test_import_page import submit, upload

SHEET = """
Ref | Failure mode | Effect  | S | O | D | Recommended action
1   | Leaks        | Drips   | 8 | 3 | 4 |
2   | Seizes       | No flow | 9 | 2 | 5 |
"""
NOTICE = "the project has changed since your preview"
DONE = "The file is imported"


def effects(team):
    return list(team.project.lines.order_by("ref").values_list("effect__name", flat=True))


def previewed(team, sheet=None):
    assert DONE in submit(upload(team, as_csv(SHEET)), save="").text
    return upload(team, as_csv(sheet or SHEET.replace("No flow", "Stops")))


@pytest.mark.parametrize(("ref", "kept", "count"), [("1", ["Theirs", "No flow"], 2), ("2", ["Drips", "Theirs"], 1)])
def test_an_edit_made_since_is_overwritten_only_after_a_new_preview(team, ref, kept, count):
    page = previewed(team)
    assert (page.context["report"]["lines_changed"], NOTICE in page.text) == (1, False)
    update_line(actor=team.facilitator, line_id=team.project.lines.get(ref=ref).pk, effect="Theirs")
    page = submit(page, save="")
    assert (effects(team), page.context["report"]["lines_changed"], NOTICE in page.text) == (kept, count, True)
    assert Import.objects.values_list("state", "dry_run").first() == ("ready", True)
    assert DONE in submit(page, save="").text
    assert effects(team) == ["Drips", "Stops"]


def test_ratings_and_edits_that_the_file_does_not_touch_hold_nothing_back(team):
    page = previewed(team, SHEET.replace("| 5 |", "| 6 | No action needed: guarded"))
    first, second = team.project.lines.order_by("ref").values_list("id", flat=True)
    team.rate("expert", {first: (2, 2, 2), second: (3, 3, 3)})
    update_line(actor=team.facilitator, line_id=first, cause="Wear")
    assert DONE in submit(page, save="").text
    assert team.project.lines.get(ref="1").texts["cause"] == "Wear"
    assert NoActionReason.objects.get().reason == "guarded"


def test_a_rating_that_the_file_would_replace_asks_again(team):
    page = submit(previewed(team), seat="expert")
    team.rate("expert", {team.project.lines.get(ref="1").pk: (2, 2, 2)})
    assert NOTICE in submit(page, save="").text


@pytest.mark.analyses
def test_a_whole_export_agrees_with_its_preview_in_its_own_project_and_in_an_empty_one(team):
    fill(team)
    data = fetch(team.facilitator, AIAG_VDA)
    assert DONE in submit(upload(team, data), save="").text
    empty = create_project(user=team.users["facilitator"], name="Empty")
    file = SimpleUploadedFile("fmea.xlsx", data)
    page = team.browser("facilitator").post(f"/projects/{empty.project_id}/import/", {"file": file}, follow=True)
    assert DONE in submit(page, save="").text


def test_import_with_a_correction_that_was_never_previewed_says_why_nothing_is_saved(team):
    page = submit(upload(team, as_csv(SHEET)), role_C="cause", save="")
    assert ("your correction had not been previewed" in page.text, effects(team)) == (True, [])
    page = submit(page, save="")
    assert (DONE in page.text, "had not been previewed" in page.text) == (True, False)
