"""A site with one of everything, made through the API, and the schema's operations to try on it."""

import re
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client

from apps.accounts.services import make_token
from apps.actions.models import Action
from tests import papers

PASSWORD = "gasket torque window"
DIAGRAM = {"units": {"A": {"failure": 0.1}, "B": {"failure": 0.2}}, "structure": {"series": ["A", "B"]}}
PARTS = ("element", "function", "mode", "effect", "cause")
SHEET = b"Ref,Item,Failure mode,Cause,S,O,D\n90,Pump,Seizes,Dry running,8,3,4\n"


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    definition: dict

    @property
    def name(self):
        """Such as "PATCH ~/lines/{line_id}/", where ~ is the project's route."""
        return f"{self.method} {self.path.removeprefix('/api/v1/').replace('projects/{project_id}', '~')}"

    def takes(self, parameter):
        return any(found["name"] == parameter for found in self.definition.get("parameters", []))

    def ids(self, known):
        names = re.findall(r"{(\w+)}", self.path)
        assert known.keys() >= set(names), f"Have `fill` in tests/api/site.py make what {self.name} needs."
        return {name: known[name] for name in names}


@cache
def schema():
    return Client().get("/api/v1/schema/?format=json").json()


def operations():
    paths = schema()["paths"].items()
    return [Operation(method.upper(), path, found) for path, methods in paths for method, found in methods.items()]


@contextmanager
def undone():
    """Whatever a request does, the next finds the site as it was. Not `atomic`, which would hold back its commits."""
    savepoint = transaction.savepoint()
    try:
        yield
    finally:
        transaction.savepoint_rollback(savepoint)


def send(client, method, path, body=None, **options):
    """A body with a `file`, given as bytes, goes as a form."""
    if isinstance(body, dict) and "file" in body:
        body, options["format"] = body | {"file": SimpleUploadedFile("sheet.csv", body["file"])}, "multipart"
    return getattr(client, method.lower())(path, body, **options)


def fill(team):
    """Returns the ids, by their names in the routes. The facilitator is an administrator too, and has a seat."""
    user, api = team.users["facilitator"], team.api("facilitator")
    user.is_superuser = True
    user.set_password(PASSWORD)
    user.save()

    def call(method, path, body=None):
        response = send(api, method, path, body)
        assert response.status_code < 300, f"{method} {path}: {response.text}"
        return response.content and response.json()

    def make(path, body=None):
        return call("POST", path, body)["id"]

    def listed(path):
        return [row["id"] for row in call("GET", path)["results"]]

    ids = {"project_id": team.id, "member_id": team.expert.pk, "user_id": team.users["expert"].pk}
    ids["token_id"] = make_token(user=user, name="Spare")[0].pk
    ids["seat_id"] = make("seats/", {"name": "Facilitator", "user": user.pk})
    ids["invitation_id"] = make("invitations/", {"role": "expert"})
    ids["factor_id"] = listed("factors/")[0]

    lines = ids["lines"] = team.add_case_lines("ipm")
    for name, lean in (("expert", 0), ("second-expert", 4)):
        rated = zip(lines[:-1], papers.rows("ipm"), strict=False)
        team.rate(name, {line: (int(row["S"]), int(row["O"]) + lean, int(row["D"])) for line, row in rated})
    team.close_rounds()
    ids["line_id"], ids["archived_line"] = lines[0], make("lines/", {"failure_mode": "Obsolete"})
    call("DELETE", f"lines/{ids['archived_line']}/")
    ids["agreed_id"] = make("agreed-values/", {"line": lines[1], "factor": "S", "value": 7, "reason": "Agreed"})
    ids["round_id"] = make("rounds/", {"subjects": lines[:2], "blind": False})
    causes = ids["causes"] = [{"kind": "cause", "id": pk} for pk in listed("links/causes/")]
    ids["link_id"] = make("links/", {"source": causes[0], "target": causes[1], "strength": "High"})

    # Of each type of part: one that a line has, and a spare one that nothing uses.
    first = call("PATCH", f"lines/{lines[0]}/", {"effect": "Stops", "function": "Switch", "extra": [["Note", "New"]]})
    mode = call("GET", f"structure/modes/{first['mode_id']}/")
    ids |= {"mode_id": mode["id"], "cause_id": first["cause_id"], "effect_id": mode["effects"][0]}
    ids["function_id"], ids["column_id"] = mode["function"], listed("columns/")[0]
    ids["element_id"] = call("GET", f"structure/functions/{mode['function']}/")["element"]
    ids["spare"] = {part: make(f"structure/{part}s/", {"name": "Spare"}) for part in PARTS}

    ids["diagram_id"] = make("diagrams/", {"name": "Cooling", "document": DIAGRAM})
    call("PATCH", f"diagrams/{ids['diagram_id']}/", {"document": DIAGRAM | {"structure": {"parallel": ["A", "B"]}}})
    call("POST", "subsystems/imports/", {"file": b"Subsystem,Intricacy,Environment,Cost\nPump,8,7,2\nValve,4,2,5\n"})
    call("PATCH", "allocation/", {"reliability": 0.9, "hours": 1000})
    ids["subsystem_id"] = listed("subsystems/")[0]
    ids["spare_factor"] = listed("factors/?topic=allocation")[0]

    ids["action_id"] = make("actions/", {"line": lines[2], "description": "Add a clamp", "target_o": 2})
    ids["finished_action"] = make("actions/", {"line": lines[6], "description": "Thicken the moulding"})
    # As a spreadsheet leaves it: done, and not yet before the panel.
    Action.objects.filter(pk=ids["finished_action"]).update(status="done", evidence="Report", completed="2020-01-06")
    call("POST", "attention/reasons/", {"lines": lines[:1], "reason": "Fused upstream"})
    ids["approved_baseline"] = make("baselines/", {"name": "Concept"})
    decision = team.api("manager").post(f"baselines/{ids['approved_baseline']}/decision/", {"status": "approved"})
    assert decision.status_code == 200
    ids["baseline_id"] = make("baselines/", {"name": "Design freeze"})
    ids["import_id"] = make("imports/", {"file": SHEET, "dry_run": True})

    # The settings refuse every target, so this delivery fails before any name is looked up.
    ids["webhook_id"] = make("webhooks/", {"url": "https://mes.test/", "events": ["baseline.approved"]})
    ids["delivery_id"] = make(f"webhooks/{ids['webhook_id']}/test/")
    ids["fuzzy_system"] = call("GET", "fuzzy-system/")
    return ids
