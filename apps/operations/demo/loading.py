"""Makes the demo through the services that a facilitator's clicks would reach."""

import json

from django.db import transaction

from apps.accounts.models import User
from apps.computation.services import update_ranking_settings
from apps.imports.services import import_file
from apps.operations.demo import accounts, cases, examples
from apps.projects.models import Member, Role, Topic
from apps.projects.services.members import admit
from apps.projects.services.projects import create_project
from apps.ratings.services.rounds import update_round
from apps.reliability.demo import add_radar_allocation, add_silane_diagram

Users = dict[Role, User]


@transaction.atomic
def load() -> None:
    """Whole or not at all, and only once: what visitors have changed stays as they left it."""
    if accounts.exist():
        return
    users = accounts.create()

    examples.follow_up(_published(users, cases.CSTN))
    _published(users, cases.IPM)
    _published(users, cases.METRO_DOOR)
    add_silane_diagram(_published(users, cases.SILANE), json.loads((cases.FOLDER / "silane-diagram.json").read_bytes()))

    radar = _project(users, cases.RADAR)
    add_radar_allocation(radar, cases.RADAR.read())
    update_round(actor=radar, round_id=radar.project.rounds.get(topic=Topic.FMEA).pk, blind=False)
    _admit(radar, users, Role.EXPERT)

    _admit(_imported(users, cases.PUMP), users, Role.EXPERT)
    _published(users, cases.METRO_DOOR_WHOLE)


def _admit(actor: Member, users: Users, role: Role, *, in_first_seat: bool = False) -> None:
    seat = actor.project.seats.first() if in_first_seat else None
    admit(actor=actor, member=Member(project=actor.project, user=users[role], role=role), seat=seat)


def _project(users: Users, case: cases.Case) -> Member:
    actor = create_project(user=users[Role.FACILITATOR], name=case.name, description=case.description)
    _admit(actor, users, Role.MANAGER)
    return actor


def _imported(users: Users, case: cases.Case) -> Member:
    actor = _project(users, case)
    import_file(actor=actor, data=case.read(), name=case.file)
    update_ranking_settings(actor=actor, method=case.method)
    return actor


def _published(users: Users, case: cases.Case) -> Member:
    """The round is closed, so the expert sees the results. They take a seat of the paper's, so that none is empty."""
    actor = _imported(users, case)
    _admit(actor, users, Role.EXPERT, in_first_seat=True)
    update_round(actor=actor, round_id=actor.project.rounds.get().pk, closed=True)
    return actor
