import csv
import io
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from apps.actions.services.actions import add_action
from apps.history.models import Event
from apps.history.services import Change, record
from apps.projects.scales import Scale
from apps.projects.services.factors import update_factor
from apps.projects.services.projects import update_project
from apps.projects.services.seats import update_seat
from apps.ratings.services.agreement import agree_value
from apps.ratings.services.ratings import Entry, set_ratings
from apps.worksheets.services import update_line


def events(team, name, **query):
    return team.api(name).get("history/", {"limit": 1000, **query}).json()["results"]


def newest(team):
    event = events(team, "facilitator")[0]
    return event["summary"], [tuple(detail.values()) for detail in event["details"]]


def exported(team, name, **query):
    return team.api(name).get("history/export/", query, HTTP_ACCEPT="text/csv").getvalue().decode("utf-8-sig")


def everything_shown(team, name, line):
    pages = team.browser(name)
    texts = [pages.get(f"/projects/{team.id}/{path}").text for path in ("history/", f"lines/{line}/")]
    return [*texts, team.api(name).get("history/").text, exported(team, name)]


@pytest.fixture
def line(team):
    return team.add_lines(1)[0]


def test_changes_are_told_in_words(team, line):
    actor = team.facilitator
    update_line(actor=actor, line_id=line, cause="Wear", extra=[["Owner", "QA"]])
    assert newest(team) == ("Line 1 changed", [("Cause", "Cause 1", "Wear"), ("Column “Owner”", "", "QA")])
    team.rate("expert", {line: (8,)})
    set_ratings(actor=team.expert, entries=[Entry(line, "D", None), Entry(line, "S", 9, 8, 10, "Burns")])
    assert newest(team) == (
        "Line 1 rated",
        [("Severity", "8", "9 (from 8 to 10) “Burns”"), ("Detection", "", "skipped")],
    )
    update_seat(actor=actor, seat_id=team.expert.seat.pk, user_id=None, weight=1.5)
    assert newest(team) == ("Seat expert changed", [("Held by", "expert", ""), ("Weight", "1", "1.5")])
    factor = team.project.factors.first()
    for label in ("Bad", "Grave"):
        scale = Scale.from_json([{"value": 1, "label": "Mild"}, {"value": 10, "label": label}])
        update_factor(actor=actor, factor_id=factor.pk, scale=scale)
    assert newest(team) == ("Factor Severity changed", [("Level 10", "Bad", "Grave")])


def test_an_unknown_kind_is_worded_from_its_names(team):
    with transaction.atomic():
        record(team.facilitator, Change("gauge.sent_away", 1, "Gauge 7", after={"lab_name": ["A", {"ok": True}]}))
    assert newest(team) == ("Gauge 7 sent away", [("Lab name", "", "A, ok: Yes")])


def test_filters(team, line):
    other = team.api("facilitator").post("lines/", {"failure_mode": "Leaks"}).json()["id"]
    team.rate("expert", {line: (8,), other: (3,)})
    add_action(actor=team.facilitator, line_id=line, on_cause=True, description="Harden it")
    today = timezone.localdate()

    def kinds(**query):
        return [event["kind"] for event in events(team, "facilitator", **query)]

    assert kinds(line=line) == ["action.added", "rating.set", "line.added"]
    assert kinds(about="ratings") == kinds(user="expert") == kinds(kind="rating.set") == ["rating.set"] * 2
    assert kinds(about="worksheet") == ["line.added"] * 2
    assert kinds(about="decisions") == [kind for kind in kinds() if kind != "rating.set"]
    assert kinds(since=today, until=today) == kinds()
    assert kinds(since=today + timedelta(1)) == kinds(until=today - timedelta(1)) == []
    pages, path = team.browser("facilitator"), f"/projects/{team.id}/history/"
    assert "Line 1" not in pages.get(path, {"ref": "2", "page": "x"}).text
    assert "There is no such line" in pages.get(path, {"ref": "3"}).text
    assert pages.get(path, {"page": "9" * 30}).status_code == 200
    assert pages.get(path + "export/", {"since": "soon"}).status_code == 400


def test_a_blind_expert_learns_nothing_of_the_others(team, line):
    set_ratings(actor=team.expert, entries=[Entry(line, "S", 4, comment="my own")])
    set_ratings(actor=team.second_expert, entries=[Entry(line, "S", 9, comment="secret remark")])
    update_line(actor=team.facilitator, line_id=line, extra=[["Risk class", "secret class"]])
    agree_value(actor=team.facilitator, subject_id=line, factor="O", value=2, reason="secret why", carried_over=True)
    update_project(actor=team.facilitator, anonymous=False)
    assert all("my own" in text and "secret" not in text for text in everything_shown(team, "expert", line))
    assert events(team, "expert", user="second-expert") == []
    team.close_rounds()
    for text in everything_shown(team, "expert", line):
        assert all(f"secret {word}" in text for word in ("remark", "class", "why"))


def test_anonymous_ratings_have_no_author_by_field_filter_or_order(team):
    lines = team.add_lines(40)
    team.rate("expert", dict.fromkeys(lines, (2,)))
    team.rate("second-expert", dict.fromkeys(lines, (9,)))
    team.close_rounds()
    seen = events(team, "manager", about="ratings")
    assert {event[name] for event in seen for name in ("id", "at", "user", "name", "seat")} == {None}
    assert [event["line"] for event in seen] == sorted(lines * 2, reverse=True)
    assert {event["after"]["S"] for event in seen[::2]} == {2, 9}
    assert events(team, "manager", user="expert") == events(team, "expert", user="second-expert") == []
    assert len(events(team, "expert", user="expert")) == 40
    assert "expert" not in exported(team, "manager", about="ratings")
    update_project(actor=team.facilitator, anonymous=False)
    assert events(team, "manager", about="ratings")[0]["user"] == "second-expert"


def test_the_export_has_a_row_a_field_and_no_formula(team, line):
    update_line(actor=team.facilitator, line_id=line, cause="=1+1", effect="漏れ")
    rows = list(csv.DictReader(io.StringIO(exported(team, "manager", kind="line.changed"))))
    assert [(row["User"], row["Field"], row["From"], row["To"]) for row in rows] == [
        ("facilitator", "Effect", "", "漏れ"),
        ("facilitator", "Cause", "Cause 1", "'=1+1"),
    ]


def test_history_cannot_be_edited(team):
    event, api = Event.objects.first(), team.api("facilitator")
    for attempt in (event.save, event.delete, Event.objects.all().update, Event.objects.all().delete):
        with pytest.raises(TypeError):
            attempt()
    assert {method("history/").status_code for method in (api.post, api.put, api.patch, api.delete)} == {405}
    assert team.api("outsider").get("history/").status_code == 404


def test_another_project_s_line_has_no_history_here(team, line):
    outsider = team.api("outsider")
    own = outsider.post("/api/v1/projects/", {"name": "Own"}).json()["id"]
    assert outsider.get(f"/api/v1/projects/{own}/history/", {"line": line}).json()["count"] == 0


def test_queries_do_not_grow_with_the_events(team, line):
    pages = team.browser("facilitator")

    def queries():
        with CaptureQueriesContext(connection) as made:
            assert pages.get(f"/projects/{team.id}/history/").status_code == 200
        return len(made)

    queries()
    few = queries()
    team.join("third-expert")
    team.rate("third-expert", dict.fromkeys(team.add_lines(20), (1, 2, 3)))
    assert queries() == few
