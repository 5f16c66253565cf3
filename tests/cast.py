"""The fixed cast, and short ways to fill a project. Changes are recomputed at once, as if each had been committed."""

from dataclasses import dataclass

import pytest
from django.db import connection, transaction
from django.test import Client
from rest_framework.test import APIClient

from apps.accounts.models import User
from apps.accounts.services import make_token
from apps.projects.access import membership
from apps.projects.models import Project
from apps.projects.services.members import add_member
from apps.projects.services.projects import create_project
from apps.projects.services.seats import add_seat
from apps.ratings.services.ratings import Entry, import_ratings, set_ratings
from apps.ratings.services.rounds import update_round
from apps.worksheets.services import save_lines
from tests import papers


@dataclass
class Team:
    """A project and its people. Each role gives that person's membership, read afresh."""

    id: int
    users: dict

    def member(self, name):
        return membership(self.users[name], self.id)

    project = property(lambda self: Project.objects.get(pk=self.id))
    facilitator = property(lambda self: self.member("facilitator"))
    expert = property(lambda self: self.member("expert"))
    second_expert = property(lambda self: self.member("second-expert"))
    manager = property(lambda self: self.member("manager"))

    def join(self, name, role="expert"):
        self.users[name] = User.objects.create(username=name)
        return add_member(actor=self.facilitator, username=name, role=role)

    def browser(self, name):
        """A test client signed in to the pages."""
        client = Client()
        client.force_login(self.users[name])
        return client

    def api(self, name, **token):
        """A test client with a token. A path without a leading slash is below the project's route."""
        client = ProjectClient(f"/api/v1/projects/{self.id}/")
        client.credentials(HTTP_AUTHORIZATION=f"Bearer {make_token(user=self.users[name], name='test', **token)[1]}")
        return client

    def add_lines(self, count):
        drafts = [{"failure_mode": f"Mode {n}", "cause": f"Cause {n}", "item": "Pump"} for n in range(1, count + 1)]
        return save_lines(actor=self.facilitator, drafts=drafts).ids

    def rate(self, name, ratings):
        """`team.rate("expert", {line_id: (8, 3, 4)})`; None leaves a factor out."""
        entries = [
            Entry(line, factor, value)
            for line, values in ratings.items()
            for factor, value in zip("SOD", values, strict=False)
            if value is not None
        ]
        set_ratings(actor=self.member(name), entries=entries)

    @transaction.atomic
    def close_rounds(self):
        for found in self.project.rounds.filter(closed_at=None):
            update_round(actor=self.facilitator, round_id=found.pk, closed=True)

    def add_case_lines(self, name):
        columns = {"Ref": "ref", "Item": "item", "Failure mode": "failure_mode", "Effect": "effect", "Cause": "cause"}
        drafts = [
            {field: row[column] for column, field in columns.items() if column in row} for row in papers.rows(name)
        ]
        return save_lines(actor=self.facilitator, drafts=drafts).ids

    @transaction.atomic
    def load_case(self, name):
        """A paper's lines and plain-number ratings, on seats without users. Returns the lines' ids."""
        lines, rows = self.add_case_lines(name), papers.rows(name)
        for suffix in [column[1:] for column in rows[0] if column == "S" or column.startswith("S (")]:
            entries = [
                Entry(line, factor, row[factor + suffix])
                for line, row in zip(lines, rows, strict=True)
                for factor in "SOD"
            ]
            seat = add_seat(actor=self.facilitator, name=suffix.strip(" ()") or "Team")
            import_ratings(actor=self.facilitator, seat=seat, entries=entries)
        return lines


class ProjectClient(APIClient):
    def __init__(self, base):
        super().__init__()
        self.base = base

    def generic(self, method, path, *arguments, **options):
        return super().generic(
            method, path if path.startswith(("/", "http")) else self.base + path, *arguments, **options
        )


@pytest.fixture
def commits(db, monkeypatch):
    """Runs `on_commit` callbacks when a service's outermost block ends, although the test's transaction goes on."""
    if not connection.in_atomic_block:
        return
    from django.db.transaction import Atomic

    leave, depth = Atomic.__exit__, len(connection.atomic_blocks)

    def leave_and_run(block, *error):
        leave(block, *error)
        if len(connection.atomic_blocks) == depth and not any(error):
            callbacks, connection.run_on_commit = connection.run_on_commit, []
            for _, callback, _ in callbacks:
                callback()

    monkeypatch.setattr(Atomic, "__exit__", leave_and_run)


@transaction.atomic
def make_team(kind="classic"):
    names = ("facilitator", "expert", "second-expert", "manager", "outsider")
    users = {name: User.objects.create(username=name) for name in names}
    team = Team(create_project(user=users["facilitator"], name="Coolant pump", kind=kind).project_id, users)
    for name in names[1:4]:
        add_member(actor=team.facilitator, username=name, role=name.removeprefix("second-"))
    return team


@pytest.fixture
def team(commits):
    """An empty project in its first, blind round: facilitator, expert, second-expert, manager; and an outsider."""
    return make_team()


@pytest.fixture
def design(commits):
    """The same, as a design FMEA, where severity is rated on effects."""
    return make_team("design")
