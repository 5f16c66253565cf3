"""Saves that overlap each other, and other changes. Each is held between its checks and its writes."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection

from apps.projects.changes import changing
from apps.projects.services.projects import set_project_archived
from apps.ratings.models import Rating
from apps.ratings.services import ratings
from apps.ratings.services.rounds import open_round
from tests.cast import make_team

LONG_ENOUGH_TO_OVERTAKE = 0.5


@pytest.fixture
def team(transactional_db, monkeypatch):
    monkeypatch.setattr("apps.computation.jobs.enqueue", lambda *message: None)
    return make_team()


@pytest.fixture
def apart():
    """Starts a call on a connection of its own."""

    def run(work, *arguments):
        try:
            return work(*arguments)
        finally:
            connection.close()

    with ThreadPoolExecutor() as pool:
        yield lambda *call: pool.submit(run, *call)


def before_each_write(monkeypatch, pause):
    write = ratings._Writer.write

    def paused(writer):
        pause()
        return write(writer)

    monkeypatch.setattr(ratings._Writer, "write", paused)


def meet_if_possible():
    barrier = threading.Barrier(2, timeout=LONG_ENOUGH_TO_OVERTAKE)

    def meet():
        with suppress(threading.BrokenBarrierError):
            barrier.wait()

    return meet


def counting():
    return sorted(Rating.objects.filter(counts=True).values_list("value", flat=True))


def test_two_seats_save_at_once_and_each_raises_the_revision(team, apart, monkeypatch):
    (line,) = team.add_lines(1)
    revision = team.project.revision
    if connection.vendor == "postgresql":
        before_each_write(monkeypatch, threading.Barrier(2, timeout=30).wait)
    for save in [apart(team.rate, "expert", {line: (2,)}), apart(team.rate, "second-expert", {line: (9,)})]:
        save.result()
    assert (counting(), team.project.revision) == ([2, 9], revision + 2)


def test_one_seat_in_two_tabs_leaves_one_rating(team, apart, monkeypatch):
    (line,) = team.add_lines(1)
    before_each_write(monkeypatch, meet_if_possible())
    for save in [apart(team.rate, "expert", {line: (value,)}) for value in (2, 9)]:
        save.result()
    assert counting() in ([2], [9])


def test_a_save_that_meets_the_closing_of_its_round_is_refused(team, apart):
    (line,) = team.add_lines(1)
    with changing(team.facilitator):
        team.close_rounds()
        save = apart(team.rate, "expert", {line: (2,)})
        wait([save], LONG_ENOUGH_TO_OVERTAKE)
    with pytest.raises(ValidationError, match="in no open round"):
        save.result()
    assert counting() == []


def test_a_change_to_the_project_sees_the_save_that_was_under_way(team, apart, monkeypatch):
    (line,) = team.add_lines(1)
    checked, overtaken = threading.Event(), threading.Event()
    before_each_write(monkeypatch, lambda: (checked.set(), overtaken.wait(LONG_ENOUGH_TO_OVERTAKE)))
    save = apart(team.rate, "expert", {line: (2,)})
    assert checked.wait(30)
    with changing(team.facilitator):
        seen = counting()
    overtaken.set()
    save.result()
    assert seen == [2]


def test_two_seats_that_retire_each_others_ratings_both_get_through(team, apart, monkeypatch):
    (line,) = team.add_lines(1)
    team.rate("expert", {line: (8,)})
    team.rate("second-expert", {line: (9,)})
    team.close_rounds()
    open_round(actor=team.facilitator, fresh=True)
    meet, batches = meet_if_possible(), ratings.in_batches
    before_each_write(monkeypatch, meet)

    def meeting_after_each(ids):
        for batch in batches(ids):
            yield batch
            meet()

    monkeypatch.setattr(ratings, "in_batches", meeting_after_each)
    for save in [apart(team.rate, "expert", {line: (2,)}), apart(team.rate, "second-expert", {line: (3,)})]:
        save.result()
    assert counting() == [2, 3]


def test_a_save_by_one_who_has_not_heard_of_the_archiving_is_undone(team):
    (line,) = team.add_lines(1)
    expert = team.expert
    set_project_archived(actor=team.facilitator, archived=True)
    with pytest.raises(PermissionDenied, match="archived"):
        ratings.set_ratings(actor=expert, entries=[ratings.Entry(line, "S", 2)])
    assert counting() == []
