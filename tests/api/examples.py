"""A request that succeeds, for each operation that needs more than its ids."""

from dataclasses import dataclass, field
from urllib.parse import urlencode

from tests.api.site import DIAGRAM, PARTS, PASSWORD, SHEET, send


@dataclass
class Example:
    body: object = None
    query: dict = field(default_factory=dict)
    ids: dict = field(default_factory=dict)
    caller: str = "facilitator"

    def path(self, operation, ids):
        return operation.path.format(**operation.ids(ids | self.ids))

    def send(self, client, operation, ids, **options):
        path = f"{self.path(operation, ids)}?{urlencode(self.query, doseq=True)}"
        return send(client, operation.method, path, self.body, **options)


def examples(ids):
    line, lines, causes = ids["line_id"], ids["lines"], ids["causes"]
    levels = [{"value": value, "label": f"Level {value}"} for value in range(1, 11)]
    bodies = {
        "PATCH me/": {"name": "Quality engineer"},
        "PUT me/password/": {"current_password": PASSWORD, "password": "another long phrase"},
        "POST people/": {"username": "planner"},
        "PATCH people/{user_id}/": {"name": "Design engineer"},
        "POST tokens/": {"name": "MES"},
        "POST projects/": {"name": "Gearbox"},
        "PATCH ~/": {"name": "Gearbox"},
        "POST ~/members/": {"username": "outsider", "role": "expert"},
        "PATCH ~/members/{member_id}/": {"role": "manager"},
        "POST ~/seats/": {"name": "Supplier"},
        "PATCH ~/seats/{seat_id}/": {"weight": 2},
        "POST ~/invitations/": {"role": "expert"},
        "POST ~/factors/": {"key": "C", "name": "Cost", "levels": levels},
        "PATCH ~/factors/{factor_id}/": {"name": "Harm", "levels": levels},
        "PUT ~/scale/": {"scale": "10"},
        "POST ~/lines/": {"failure_mode": "Leaks"},
        "PATCH ~/lines/{line_id}/": {"effect": "Stalls"},
        "PUT ~/lines/bulk/": [{"ref": "1", "failure_mode": "Leaks"}, {"failure_mode": "Seizes"}],
        "PUT ~/ratings/": [{"line": line, "factor": "S", "value": 8}, {"line": line, "factor": "O", "value": 2}],
        "POST ~/rounds/": {"subjects": lines[4:6]},
        "PATCH ~/rounds/{round_id}/": {"closed": True},
        "POST ~/agreed-values/": {"line": lines[4], "factor": "O", "value": 3, "reason": "Field data"},
        "POST ~/disputes/round/": {"at_the_top": False},
        "PATCH ~/ranking-settings/": {"alpha": 0.6},
        "PUT ~/fuzzy-system/": ids["fuzzy_system"],
        "POST ~/links/": {"source": causes[1], "target": causes[2], "strength": "Low"},
        "PUT ~/links/{link_id}/": {"strength": "Low"},
        "POST ~/diagrams/": {"name": "Drive", "document": DIAGRAM},
        "PATCH ~/diagrams/{diagram_id}/": {"name": "Drive"},
        "POST ~/diagrams/{diagram_id}/units/": {"file": b"Unit,Failure\nC,0.3\n"},
        "PATCH ~/allocation/": {"hours": 500},
        "POST ~/subsystems/": {"name": "Motor"},
        "PATCH ~/subsystems/{subsystem_id}/": {"name": "Motor"},
        "POST ~/subsystems/imports/": {"file": b"Subsystem,Intricacy,Environment\nMotor,3,3\n"},
        "POST ~/imports/": {"file": SHEET},
        "POST ~/actions/": {"line": line, "description": "Add a fuse"},
        "PATCH ~/actions/{action_id}/": {"description": "Add a fuse"},
        "POST ~/attention/reasons/": {"lines": lines[3:5], "reason": "Guarded"},
        "PUT ~/attention/reasons/{line_id}/": {"reason": "Guarded"},
        "PATCH ~/attention/rule/": {"severity": 8},
        "POST ~/baselines/": {"name": "Release"},
        "POST ~/copies/": {"name": "Copy"},
        "POST ~/webhooks/": {"url": "https://qms.test/"},
        "PATCH ~/webhooks/{webhook_id}/": {"active": False},
        "POST ~/columns/": {"name": "Supplier"},
        "PATCH ~/columns/{column_id}/": {"shown_blind": True},
        "POST ~/conversion/": {"kind": "design"},
    }
    functions, modes = {"functions": [ids["function_id"]]}, {"modes": [ids["mode_id"]]}
    taken = {"element": functions, "function": modes, "effect": modes}
    removals = {}
    for part in PARTS:
        one = f"~/structure/{part}s/{{{part}_id}}/"
        bodies[f"POST ~/structure/{part}s/"] = bodies[f"PATCH {one}"] = {"name": "Another"}
        bodies[f"POST {one}merge/"] = {"into": ids["spare"][part]}
        bodies[f"POST {one}split/"] = {"name": "Another", **taken.get(part, {"lines": [line]})}
        removals[f"DELETE {one}"] = Example(ids={f"{part}_id": ids["spare"][part]})
    return {name: Example(body) for name, body in bodies.items()} | {
        **removals,
        "GET ~/conversion/": Example(query={"kind": "design"}),
        "GET suggestions/": Example(query={"field": "cause", "text": "surge"}),
        "DELETE ~/factors/{factor_id}/": Example(ids={"factor_id": ids["spare_factor"]}),
        "POST ~/lines/{line_id}/restore/": Example(ids={"line_id": ids["archived_line"]}),
        "GET ~/ratings/cards/": Example(query={"id": lines[:2]}),
        "GET ~/diagrams/{diagram_id}/what-if/": Example(query={"double": ["A"]}),
        "POST ~/actions/{action_id}/rerate/": Example(ids={"action_id": ids["finished_action"]}),
        "GET ~/actions/preview/": Example(query={"line": line, "target_o": 2}),
        "GET ~/baselines/compare/": Example(query={"before": ids["approved_baseline"]}),
        "POST ~/baselines/{baseline_id}/decision/": Example({"status": "approved"}, caller="manager"),
    }


def example_for(operation, ids):
    return examples(ids).get(operation.name, Example())
