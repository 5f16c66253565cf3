"""The program's own words are stored as keys and values, and worded in the site's language when they are read."""

import re
from datetime import UTC, date, datetime

import pytest
from django import forms
from django.db import transaction
from django.template import Context, Template
from django.utils.translation import get_language, trans_real

from apps.actions.services.actions import add_action, update_action
from apps.audit_log.selectors import SUBJECTS
from apps.audit_log.summaries import SUMMARIES
from apps.copying.services import copy_project
from apps.history.models import Event
from apps.history.phrases import WORDING, Phrase, phrase
from apps.history.services import Change, record, record_many
from apps.imports.importing.digest import digest_of_changes, last_event_id
from apps.projects.services.seats import add_seat

GERMAN = {
    "Seat %(name)s": "Sitz %(name)s",
    "seat.added\x04%(label)s added": "%(label)s hinzugefügt",
    "Weight": "Gewicht",
    "Round %(number)s": "Runde %(number)s",
    "round.opened\x04%(label)s opened": "%(label)s eröffnet",
    "Action %(number)s is done: %(description)s": "Maßnahme %(number)s ist erledigt: %(description)s",
    "Each seat's": "Die jedes Sitzes",
    "Imported from a file": "Aus einer Datei importiert",
    "Who": "Wer",
}


@pytest.fixture
def speak_german(monkeypatch):
    """Returns a function that puts a fake catalogue in place of the site's own, until the test ends."""
    catalogue = trans_real.translation(get_language())
    return lambda: monkeypatch.setattr(catalogue, "gettext", lambda message: GERMAN.get(message, message))


def newest(team, name="facilitator", **query):
    return team.api(name).get("history/", query).json()["results"][0]


def details(entry):
    return [tuple(detail.values()) for detail in entry["details"]]


def write(team, change):
    with transaction.atomic():
        return record(team.facilitator, change)


def write_as_released(team, kind, label, **fields):
    Event.objects.create(project_id=team.id, actor=team.facilitator.user, kind=kind, label=label, **fields)


def test_an_event_stores_no_english_and_is_worded_when_read(team, speak_german):
    add_seat(actor=team.facilitator, name="Weight")
    event = Event.objects.latest("id")
    assert (event.label, event.phrases) == ("", {"label": {"key": "seat", "name": "Weight"}})
    assert newest(team)["summary"] == "Seat Weight added"
    speak_german()
    # The seat's name is the user's text, although the catalogue has that word.
    assert newest(team)["summary"] == "Sitz Weight hinzugefügt"
    assert details(newest(team)) == [("Name", "", "Weight"), ("Gewicht", "", "1")]
    page = team.browser("facilitator").get(f"/projects/{team.id}/history/").text
    assert "Sitz Weight hinzugefügt" in page and "<th>Wer</th>" in page
    assert "Sitz Weight hinzugefügt" in team.api("facilitator").get("history/export/").getvalue().decode()


def test_a_released_event_keeps_its_own_words(team, speak_german):
    write_as_released(team, "seat.added", "Seat 100% QA", after={"weight": 2}, reason="Invited by Ann")
    assert newest(team)["summary"] == "Seat 100% QA added"
    speak_german()
    entry = newest(team)
    assert (entry["summary"], entry["reason"]) == ("Seat 100% QA hinzugefügt", "Invited by Ann")
    assert details(entry) == [("Gewicht", "", "2")]


def test_a_released_file_name_is_hidden_in_any_language(team, speak_german):
    write_as_released(team, "file.imported", "ann.xlsx")
    write_as_released(team, "round.opened", "Round 9", reason="Imported from ann.xlsx", veiled_order=2**62)
    speak_german()
    assert newest(team, "manager")["reason"] == "Aus einer Datei importiert"
    assert "ann.xlsx" not in team.api("manager").get("history/").text


def test_a_phrase_in_a_field_is_translated_for_people_and_english_for_programs(team, speak_german):
    speak_german()
    copy = copy_project(source=team.facilitator, name="Copy", ratings=True)
    assert "Each seat" not in str(list(Event.objects.values()))
    entry = team.api("facilitator").get(f"/api/v1/projects/{copy.project_id}/history/").json()["results"][0]
    assert entry["after"]["ratings"] == "Each seat's"
    assert ("Ratings", "", "Die jedes Sitzes") in details(entry)


def test_json_that_looks_like_a_phrase_stays_as_it_is(team):
    after = {"note": {"key": "project"}, "ratings": phrase("copied.none")}
    write(team, Change("gauge.read", 1, "Gauge", after=after))
    assert newest(team)["after"] == {"note": {"key": "project"}, "ratings": "None"}


def test_a_round_s_reason_is_worded_when_read(team, speak_german):
    (line,) = team.add_lines(1)
    team.close_rounds()
    action = add_action(actor=team.facilitator, line_id=line, description="x" * 400)
    update_action(actor=team.facilitator, action_id=action.pk, status="done", evidence="Fitted")
    kept = "x" * 281 + "…"
    assert team.api("facilitator").get("rounds/").json()["results"][-1]["reason"] == f"Action 1 is done: {kept}"
    speak_german()
    german = f"Maßnahme 1 ist erledigt: {kept}"
    assert team.api("facilitator").get("rounds/").json()["results"][-1]["reason"] == german
    assert german[:100] in team.browser("facilitator").get(f"/projects/{team.id}/panel/").text
    entry = newest(team, kind="round.opened")
    assert (entry["summary"], entry["reason"]) == ("Runde 2 eröffnet", german)


def test_events_written_in_bulk_store_the_same(team):
    block = phrase("block.series", parts=["A", phrase("block.parallel", parts=["B", "C"])])
    change = Change("diagram.changed", 1, phrase("diagram", name="P"), {"structure": block}, None, phrase("undo"))
    write(team, change)
    with transaction.atomic():
        record_many(team.facilitator, [change, change])
    stored = list(Event.objects.filter(kind=change.kind).values("label", "before", "after", "reason", "phrases"))
    assert stored == [stored[0]] * 3
    assert newest(team)["before"] == {"structure": "Series (A, Parallel (B, C))"}


@pytest.mark.parametrize("label", [phrase("no such key"), phrase("line", ref="12")])
def test_a_phrase_that_could_not_be_shown_is_not_stored(team, label):
    with pytest.raises(KeyError):
        write(team, Change("line.changed", 1, label))


def test_every_phrase_survives_storage():
    for key, template in WORDING.items():
        made = phrase(key, **dict.fromkeys(re.findall(r"%\((\w+)\)", template), "5%"))
        assert str(Phrase.from_json(made.to_json())) == made.english


def test_the_import_s_digest_sees_the_values_of_phrases(team):
    def digest(name):
        start = last_event_id(team.facilitator)
        write(team, Change("line.changed", 1, phrase("line", name=name), after={"cause": "Wear"}))
        return digest_of_changes(team.facilitator, start)

    assert digest("1") == digest("1") != digest("2")


@pytest.mark.parametrize(
    ("change", "about", "summary", "fields"),
    [
        (
            Change("mode.merged", 1, phrase("mode", name="Leak"), after={"into": "Leaks"}),
            "worksheet",
            "Failure mode “Leak” merged",
            [("Merged into", "", "Leaks")],
        ),
        (
            Change("mode.changed", 1, phrase("mode", name="Leaks"), {"effects": []}, {"effects": ["Hot, wet", "Fire"]}),
            "worksheet",
            "Failure mode “Leaks” changed",
            [("Effects", "", "Hot, wet; Fire")],
        ),
        (
            Change("effect.added", 1, phrase("effect", name="Fire"), after={"felt_at": "ship_to_plant"}),
            "worksheet",
            "Effect “Fire” added",
            [("Felt at", "", "Ship-to plant")],
        ),
        (
            Change("line.severity_changed", 1, phrase("line", name="4"), {"S": 6}, {"S": 9.0}),
            "worksheet",
            "Line 4: severity changed",
            [("Severity", "6", "9")],
        ),
        (
            Change("project.converted", 1, phrase("project"), after={"kind": "process"}),
            "settings",
            "Project converted to another kind of FMEA",
            [("Kind", "", "Process FMEA (PFMEA)")],
        ),
        (
            Change("rating.carried", 1, phrase("line", name="4"), after={"O": 3}),
            "ratings",
            "Line 4: ratings carried over",
            [("Occurrence", "", "3")],
        ),
    ],
)
def test_the_structure_s_events_are_worded_and_filtered(team, change, about, summary, fields):
    write(team, change)
    assert (newest(team)["summary"], details(newest(team))) == (summary, fields)
    api = team.api("facilitator")
    found = {name for name in SUBJECTS if api.get("history/", {"about": name, "kind": change.kind}).json()["count"]}
    assert found == ({about} if about == "ratings" else {about, "decisions"})


def test_every_known_kind_has_a_filter():
    things = {thing for subject in SUBJECTS.values() for thing in subject.things}
    assert {kind.partition(".")[0] for kind in SUMMARIES} == things | {"rating"}


def test_dates_and_numbers_keep_their_formats():
    values = {"n": 1234567, "x": 1234.5, "day": date(2026, 9, 3), "at": datetime(2026, 9, 3, 14, 5, tzinfo=UTC)}
    shown = Template("{{ n }}|{{ n|intcomma }}|{{ x }}|{{ day }}|{{ at }}").render(Context(values))
    assert shown == "1234567|1,234,567|1234.5|3 Sep 2026|3 Sep 2026, 2:05 p.m."
    assert 'value="1234.5"' in forms.HiddenInput().render("x", 1234.5)
    assert forms.DateField().clean("2026-09-03") == forms.DateField().clean("03/09/2026") == values["day"]
