"""Somebody else saves between the drawing of a form and its sending."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from apps.accounts.models import User
from apps.actions.models import NoActionReason
from apps.core.models import Draft
from apps.core.submissions.drafts import MOST_PER_USER
from apps.reliability.models import Diagram
from apps.reliability.selectors.diagrams import document_of
from tests.forms.pages import form_at, forms_in

PUMPS = {"units": {"A": {"failure": 0.1}, "B": {"failure": 0.2}}, "structure": {"series": ["A", "B"]}}


def opened(team, page, route=None):
    client = team.browser("facilitator")
    return client, form_at(client, f"/projects/{team.id}/{page}", route)


def shown_again(answer, form):
    return next(one for one in reversed(forms_in(answer, form.page)) if one.route == form.route)


def test_only_the_fields_that_differ_show_their_saved_values(team):
    api = team.api("facilitator")
    api.patch("", {"description": "Two\nlines"})
    client, form = opened(team, "settings/general/")
    api.patch("", {"name": "Theirs", "anonymous": False})
    text = form.send(client, form.values() | {"name": "Mine", "description": "Two\r\nlines"}).text
    assert text.count("Saved at present") == 2
    assert "Saved at present: “Theirs”" in text
    assert "Saved at present: not ticked" in text


def test_the_others_levels_and_fuzzy_terms_are_shown(team):
    api, factor = team.api("facilitator"), team.project.factors.get(topic="fmea", key="S")
    client, form = opened(team, f"settings/factors/{factor.pk}/")
    api.patch(f"factors/{factor.pk}/", {"levels": [*factor.levels[:-1], factor.levels[-1] | {"label": "Fatal"}]})
    text = form.send(client, form.values()).text
    assert (text.count("Saved at present"), "Saved at present: “Fatal”" in text) == (1, True)

    client, form = opened(team, "settings/fuzzy/")
    assert form.send(client, form.values() | {"rule-000": "high"}).status_code == 302
    assert "Rule for S remote, O remote, D remote. Saved at present: “high”" in form.send(client, form.values()).text


def test_a_reason_neither_replaces_one_nor_accepts_a_rating_that_came_after_the_page(team):
    first, second = team.add_lines(2)
    team.rate("expert", {first: (9, 2, 2), second: (9, 2, 2)})
    client, form = opened(team, f"attention/reasons/new/?line={first}&line={second}")
    team.api("facilitator").put(f"attention/reasons/{second}/", {"reason": "Theirs"})
    answer = form.send(client, form.values() | {"reason": "Mine"})
    assert "Line 2 has this reason at present: “Theirs”" in answer.text
    team.rate("expert", {first: (9, 9, 9)})
    answer = form.send(client, shown_again(answer, form).values())
    assert [found.reason for found in NoActionReason.objects.all()] == ["Theirs"]
    form.send(client, shown_again(answer, form).values())
    assert [found.reason for found in NoActionReason.objects.all()] == ["Mine", "Mine"]


def test_an_edit_follows_its_unit_to_a_new_place_and_never_lands_on_another(team):
    api = team.api("facilitator")
    diagram = api.post("diagrams/", {"name": "Cooling", "document": PUMPS}).json()["id"]
    client, page = team.browser("facilitator"), f"/projects/{team.id}/diagrams/{diagram}/?at=0&do=edit"
    form = forms_in(client.get(page), page)[-1]
    api.patch(f"diagrams/{diagram}/", {"document": PUMPS | {"structure": {"series": ["B", "A"]}}})
    again = shown_again(form.send(client, form.values() | {"failure": "0.5"}), form)
    again.send(client, again.values())
    units = document_of(team.project, Diagram.objects.get())["units"]
    assert (max(units["A"]["failure"]), max(units["B"]["failure"])) == (0.5, 0.2)

    api.patch(f"diagrams/{diagram}/", {"document": {"units": {"B": {"failure": 0.2}}, "structure": "B"}})
    text = form.send(client, form.values() | {"description": "From the field data"}).text
    assert "removed or replaced that part" in text
    assert ">From the field data</span>" in text


def test_what_was_typed_is_listed_when_the_project_has_been_archived(team):
    client, form = opened(team, "settings/general/")
    team.api("facilitator").delete("")
    answer = form.send(client, form.values() | {"description": "<b>Long</b> text"})
    assert (answer.status_code, ">&lt;b&gt;Long&lt;/b&gt; text</span>" in answer.text) == (403, True)


def test_a_form_is_never_saved_under_the_account_that_has_signed_in_since(team):
    client = team.browser("expert")
    form = form_at(client, "/accounts/")
    answer = form.send(team.browser("manager"), form.values() | {"name": "Design engineer"})
    assert (answer.status_code, "Design engineer" in answer.text) == (403, False)
    assert User.objects.filter(name="Design engineer").count() == 0
    assert "Design engineer" not in team.browser("manager").get("/accounts/").text
    assert "Design engineer" not in client.get("/accounts/", headers={"HX-Request": "true"}).text
    assert ">Design engineer</span>" in client.get("/accounts/").text


def test_an_old_csrf_token_saves_nothing_and_returns_the_text_and_the_files_name(team):
    client = Client(enforce_csrf_checks=True)
    client.force_login(team.users["facilitator"])
    form = form_at(client, f"/projects/{team.id}/diagrams/")
    client.cookies["csrftoken"] = "n" * 32
    answer = form.send(
        client, form.values() | {"name": "Drive", "file": SimpleUploadedFile("d.json", b"{}")}, follow=True
    )
    assert all(words in answer.text for words in ("out of date", ">Drive</span>", "Choose the file “d.json” again."))
    assert not Diagram.objects.exists()


def test_an_old_page_cannot_pile_up_drafts(team):
    form = form_at(team.browser("expert"), "/accounts/")
    for number in range(MOST_PER_USER + 2):
        form.send(Client(), form.values() | {"name": f"{number}\x00"})
    assert Draft.objects.count() == MOST_PER_USER


def test_an_old_sign_in_page_leads_on_only_within_the_site_and_only_if_signed_in(team):
    client, stale = Client(enforce_csrf_checks=True), {"login": "expert", "password": "any"}
    assert client.post("/accounts/login/", stale | {"next": "/accounts/"}).status_code == 403
    client.force_login(team.users["expert"])
    for asked, reached in (("/accounts/", "/accounts/"), ("https://elsewhere.test/", "/")):
        answer = client.post("/accounts/login/", stale | {"next": asked})
        assert client.get(answer["Location"])["Location"] == reached
