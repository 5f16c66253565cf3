"""Runs inside `riskpanel shell`, and prints what the drill's clients need to know."""

import json

from apps.accounts.services import create_user, make_token
from apps.projects.services.members import add_member
from apps.projects.services.projects import create_project
from apps.worksheets.services import save_lines


def seed(experts, lines):
    users = [create_user(username=name, password=None) for name in ["facilitator", *map("e{}".format, range(experts))]]
    actor = create_project(user=users[0], name="Drill")
    for user in users[1:]:
        add_member(actor=actor, username=user.username, role="expert")
    drafts = [{"ref": str(n), "failure_mode": f"Mode {n}", "cause": f"Cause {n}"} for n in range(lines)]
    tokens = [make_token(user=user, name="drill")[1] for user in users]
    ids = save_lines(actor=actor, drafts=drafts).ids
    print(json.dumps({"project": actor.project_id, "lines": list(ids), "tokens": tokens}))
