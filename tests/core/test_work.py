"""The claim, retry and give-up rules that computations, imports, webhooks and emails share."""

from datetime import timedelta

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models import F
from django.utils import timezone

from apps.computation.models import Job
from apps.core.work import Work
from apps.imports.models import Import
from apps.notices.models import Notice
from apps.webhooks.models import Delivery, Webhook
from tests.cast import make_team

MODELS = [Job, Import, Delivery, Notice]


def create(team, model, **fields):
    own = {
        Job: lambda: {"project": team.project, "kind": "other"},
        Import: lambda: {"project": team.project, "user": team.facilitator.user, "dry_run": True},
        Delivery: lambda: {"webhook": Webhook.objects.create(project=team.project, events=[], active=False)},
        Notice: lambda: {"project": team.project, "about": {}},
    }
    return model.objects.create(due_at=timezone.now(), **own[model](), **fields)


def read(row):
    return type(row).objects.get(pk=row.pk)


def is_due(row):
    return type(row).due().filter(pk=row.pk).exists()


def claim(row):
    """Claims and then does nothing, like a worker that is killed."""
    with row.attempt() as claimed:
        return claimed


def wait(row, time):
    type(row).objects.filter(pk=row.pk).update(due_at=F("due_at") - time)


@pytest.fixture(params=MODELS, ids=lambda model: model.__name__)
def row(request, team):
    return create(team, request.param)


def test_every_kind_of_work_is_tested_here():
    assert set(Work.__subclasses__()) == set(MODELS)


def test_of_two_workers_that_read_a_row_only_one_claims_it(row):
    assert [claim(copy) for copy in (read(row), read(row))] == [True, False]
    assert read(row).attempts == 1


def test_work_whose_worker_died_is_due_again_when_the_lease_ends(row):
    assert is_due(row)
    claim(row)
    wait(row, row.lease() - timedelta(seconds=5))
    assert not is_due(row)
    wait(row, timedelta(seconds=5))
    assert is_due(row)


def test_a_renewed_lease_stops_a_worker_that_was_about_to_take_over(row):
    claim(row)
    wait(row, row.lease())
    rival = read(row)
    assert row.renew()
    assert not is_due(row)
    assert not claim(rival)


def test_a_long_attempt_is_not_started_again_in_its_own_process(row):
    with pytest.raises(ZeroDivisionError), row.attempt():
        wait(row, row.lease())
        assert not is_due(row)
        assert not claim(read(row))
        raise ZeroDivisionError
    assert claim(read(row))


def test_a_failure_is_retried_after_the_pause(row):
    claim(row)
    row.fail()
    assert not is_due(row)
    wait(row, row.pause())
    assert is_due(row)


def test_finished_work_is_not_brought_back(row):
    claim(row)
    assert row.finish()
    row.fail()
    assert not row.renew()
    assert read(row).due_at is None


@pytest.mark.parametrize("model", [Import, Delivery, Notice])
def test_a_worker_that_was_presumed_dead_changes_nothing(team, model):
    slow = create(team, model)
    claim(slow)
    assert claim(read(slow))
    due_at = read(slow).due_at
    slow.fail()
    assert (slow.renew(), slow.finish(), read(slow).due_at) == (False, False, due_at)
    slow.finish_anyway()
    assert read(slow).due_at is None


@pytest.mark.parametrize("killed", [False, True])
@pytest.mark.parametrize(("model", "state"), [(Import, "refused"), (Delivery, "failed")])
def test_work_is_given_up_after_its_last_attempt(team, model, state, killed):
    row = create(team, model, attempts=model.MOST_ATTEMPTS - 1)
    assert claim(row)
    if killed:
        assert not claim(read(row))
    else:
        row.fail()
    assert (read(row).state, read(row).due_at) == (state, None)


def test_an_upgrade_keeps_pending_work_due_and_ended_work_ended(transactional_db):
    team, earlier = make_team(), timezone.now() - timedelta(minutes=1)
    job = create(team, Job)
    imports = [create(team, Import, state=state, seen_at=earlier) for state in ("waiting", "running", "ready")]
    notices = [create(team, Notice, state=state) for state in ("waiting", "sent", "failed")]
    latest = MigrationExecutor(connection).loader.graph.leaf_nodes()
    released = [("computation", "0003_compute_again"), ("exchange", "0001_initial"), ("notices", "0001_initial")]
    try:
        MigrationExecutor(connection).migrate(released)
    finally:
        MigrationExecutor(connection).migrate(latest)
    assert is_due(job)
    assert [is_due(row) for row in imports] == [True, True, False]
    assert [is_due(row) for row in notices] == [True, False, False]
