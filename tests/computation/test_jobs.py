import threading
from dataclasses import replace

import pytest
from django.db import connection
from django.db.models import F

from apps.computation import jobs, loading, results
from apps.computation.models import FIRST_PAUSE, Job
from apps.computation.results import compute_ranking
from apps.projects.scales import Scale
from apps.projects.services.factors import update_factor
from apps.projects.services.seats import update_seat
from apps.worksheets.services import update_line
from tests.cast import make_team


@pytest.fixture
def queue(team, monkeypatch):
    """Holds the ranking's messages, in place of a broker."""
    sent = []
    monkeypatch.setattr(jobs, "enqueue", lambda task, *message: message[1] == "ranking" and sent.append(message))
    return sent


def drain(queue):
    while queue:
        jobs.run(*queue.pop())


def ranking(team):
    return team.api("manager").get("ranking/").json()


def test_a_burst_of_changes_queues_one_task_and_is_stale_until_it_runs(team, queue):
    (line,) = team.add_lines(1)
    for value in range(1, 9):
        team.rate("expert", {line: (value, 2, 2)})
    assert len(queue) == 1
    assert (ranking(team)["stale"], ranking(team)["results"]) == (True, [])
    drain(queue)
    answer = ranking(team)
    assert (answer["stale"], answer["revision"], answer["results"][0]["rpn"]) == (False, team.project.revision, 32)


def test_each_kind_of_change_queues_a_task(team, queue):
    (line,) = team.add_lines(1)
    factor = team.project.factors.first()
    changes = [
        lambda: team.rate("expert", {line: (2, 2, 2)}),
        lambda: update_seat(actor=team.facilitator, seat_id=team.expert.seat.pk, weight=2),
        lambda: update_factor(actor=team.facilitator, factor_id=factor.pk, scale=Scale(factor.scale.levels[1:])),
        lambda: update_line(actor=team.facilitator, line_id=line, cause="Wear"),
        lambda: team.api("facilitator").patch("ranking-settings/", {"alpha": 0.9}),
    ]
    for change in changes:
        drain(queue)
        change()
        assert queue == [(team.id, "ranking")]


def test_a_change_during_a_task_starves_nothing(team, queue, monkeypatch):
    (line,) = team.add_lines(1)
    team.rate("expert", {line: (2, 2, 2)})

    def interrupted(project_id):
        outcome = compute_ranking(project_id)
        team.rate("expert", {line: (9, 2, 2)})
        return outcome

    with monkeypatch.context() as patch:
        patch.setattr(results, "compute_ranking", interrupted)
        jobs.run(*queue.pop())
    assert (ranking(team)["stale"], ranking(team)["results"][0]["rpn"], len(queue)) == (True, 8, 1)
    drain(queue)
    assert (ranking(team)["stale"], ranking(team)["results"][0]["rpn"]) == (False, 36)


def test_a_long_job_that_is_queued_again_does_not_run_twice_at_once(team, queue, monkeypatch):
    team.add_lines(1)
    starts = []

    def slow(project_id):
        starts.append(project_id)
        jobs.run(project_id, "ranking")
        return compute_ranking(project_id)

    monkeypatch.setattr(results, "compute_ranking", slow)
    drain(queue)
    assert (starts, ranking(team)["stale"]) == ([team.id], False)


def test_an_older_result_never_replaces_a_newer(team):
    (line,) = team.add_lines(1)
    team.rate("expert", {line: (2, 2, 2)})
    slow = compute_ranking(team.id)
    team.rate("expert", {line: (9, 2, 2)})
    assert not jobs.store(team.id, "ranking", slow)
    assert ranking(team)["results"][0]["rpn"] == 36
    assert jobs.store(team.id, "ranking", replace(slow, revision=team.project.revision + 1))


def test_a_lost_message_is_caught_up(team, queue):
    team.add_lines(1)
    queue.clear()
    jobs.catch_up()
    assert not queue
    Job.objects.update(due_at=F("due_at") - FIRST_PAUSE)
    jobs.catch_up()
    drain(queue)
    assert not ranking(team)["stale"]


def test_a_task_that_fails_says_so_and_recovers(team, queue, monkeypatch, caplog):
    team.add_lines(1)
    with monkeypatch.context() as patch:
        patch.setattr(results, "compute_ranking", lambda project_id: 1 / 0)
        drain(queue)
    assert "ZeroDivisionError" in caplog.text
    assert ranking(team)["state"] == "failing"
    assert "keeps failing" in team.browser("manager").get(f"/projects/{team.id}/ranking/").text
    jobs.catch_up(everything=True)
    drain(queue)
    assert ranking(team)["state"] == "current"


def test_a_task_reads_one_state_while_somebody_writes(transactional_db, monkeypatch):
    team = make_team()
    (line,) = team.add_lines(1)
    team.rate("expert", {line: (2, 2, 2)})
    revision, read_ratings = team.project.revision, loading.rating_arrays

    def write():
        team.rate("expert", {line: (9, 9, 9)})
        connection.close()

    def read_after_a_write(*arguments):
        monkeypatch.undo()
        writer = threading.Thread(target=write)
        writer.start()
        writer.join()
        return read_ratings(*arguments)

    monkeypatch.setattr(loading, "rating_arrays", read_after_a_write)
    inputs = loading.load(team.id)
    assert (inputs.project.revision, inputs.pooled.values.tolist()) == (revision, [[2, 2, 2]])
    assert team.project.revision == revision + 1
