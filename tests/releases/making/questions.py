"""Chooses what to ask the site that `scenario` built."""

import re

from django.apps import apps

from tests.releases.inventory import routes

API = "/api/v1/projects/"
METHODS = ("2tuple-lowga", "lowga", "me-owa", "rpn", "action-priority", "fuzzy-rpn", "owga-dematel")
EXPORTS = ("aiag-vda.xlsx", "rpn.xlsx", "worksheet.csv", "report.pdf")
# By project. Roles differ most where raters are anonymous (1) and where a blind round is open (2).
READERS = {1: ("facilitator", "manager", "design-expert"), 2: ("facilitator", "design-expert"), 3: ("facilitator",)}
_MODELS = {"agreed": "AgreedValue", "import": "Import"}
_TO_PROJECT = {"Delivery": "webhook__project", "AgreedValue": "factor__project", "Import": "project"}
_NEEDED = {
    "actions/preview/": "?line={line}&target_o=2",
    "baselines/compare/": "?before={baseline}",
    "what-if/": "?double=Seal&double=Mains",
    "ratings/cards/": "?id={line}",
    "suggestions/": "?field=cause&text=seal",
}
_FURTHER = [
    *(f"1/ranking/?method={method}" for method in METHODS),
    *(f"1/ranking/?baseline=1&method={method}" for method in METHODS),
    *(f"1/{route}/?topic=allocation" for route in ("ratings", "rounds", "factors", "agreed-values")),
    *(
        f"1/ranking/?{query}"
        for query in ("alpha=1", "top=2", "severe=true", "unrated=true", "item=Pump", "format=csv")
    ),
    *("1/ranking/?action_priority=H,M", "1/ranking/?limit=2&offset=2", "1/ranking/?baseline=approved&format=csv"),
    *("1/lines/?archived=true", "1/baselines/compare/?before=1&after=3", "1/history/?line=1", "1/history/?offset=100"),
    *("?archived=true", "4/", "4/lines/", "4/ranking/", "4/seats/", "4/history/"),
    *("5/ranking/", "5/attention/status/", "5/confidence/", "5/sensitivity/"),
]


def _first_id(argument, project):
    name = argument.removesuffix("_id")
    name = _MODELS.get(name, name.capitalize())
    rows = next(model for model in apps.get_models() if model.__name__ == name).objects.order_by("pk")
    if name not in ("User", "Token"):
        rows = rows.filter(**{_TO_PROJECT.get(name, "project"): project})
    return rows.values_list("pk", flat=True).last() if name == "Import" else rows.values_list("pk", flat=True).first()


def _path(route, project):
    """None if the project has no such thing."""
    ids = {
        name: project if name == "project_id" else _first_id(name, project)
        for name in re.findall(r"<int:(\w+)>", route)
    }
    if "attention/reasons/<" in route:
        reasons = apps.get_model("actions", "NoActionReason").objects.filter(line__project=project)
        ids["line_id"] = reasons.order_by("line").values_list("line", flat=True).first()
    if None in ids.values():
        return None
    path = re.sub(r"<int:(\w+)>", lambda found: str(ids[found[1]]), route)
    query = next((query for end, query in _NEEDED.items() if path.endswith(end)), "")
    return path + query.format(line=_first_id("line_id", project), baseline=_first_id("baseline_id", project))


def baselines():
    return apps.get_model("baselines", "Baseline").objects.order_by("pk").values_list("project", "pk")


def _every_route():
    for route, pattern in routes():
        view = getattr(pattern.callback, "cls", None)
        is_api = route.startswith("/api/")
        if re.search(r"<(?!int:)|\(\?P|/schema/|/docs/|/healthz", route) or (is_api and not hasattr(view, "get")):
            continue
        if is_api and "/exports/" in route:
            continue
        for project, readers in READERS.items() if is_api and "project_id" in route else [(1, ["facilitator"])]:
            if path := _path(route, project):
                yield from (f"{who} GET {path}" for who in readers)


def _every_baseline():
    for project, pk in baselines():
        for route in ("baselines/{}/", "baselines/{}/content/", "baselines/{}/verification/", "ranking/?baseline={}"):
            for who in ("facilitator", "manager"):
                yield f"{who} GET {API}{project}/{route.format(pk)}"
        yield f"manager GET {API}{project}/baselines/compare/?before={pk}"
        for page in ("baselines/{}/", "baselines/compare/?before={}", "ranking/?baseline={}", "export/?baseline={}"):
            yield f"manager GET /projects/{project}/{page.format(pk)}"


def exports():
    """By the name of the file that is kept."""
    found = {}
    for project, baseline in [*((project, None) for project in READERS), *baselines()]:
        for name in EXPORTS:
            edition, query = (f"baseline-{baseline}", f"?baseline={baseline}") if baseline else ("present", "")
            if baseline or project == 1 or name != "report.pdf":
                found[f"project-{project}-{edition}-{name}"] = f"facilitator GET {API}{project}/exports/{name}{query}"
    return found | {
        "project-1-present-semicolons.csv": f"facilitator GET {API}1/exports/worksheet.csv?separator=semicolon",
        "anonymous-aiag-vda.xlsx": f"manager GET {API}1/exports/aiag-vda.xlsx?baseline=approved",
        "rating-sheet.xlsx": f"design-expert GET {API}2/exports/rating-sheet.xlsx",
    }


def reads():
    further = (f"facilitator GET {API}{path}" for path in _FURTHER)
    return list(dict.fromkeys([*_every_route(), *further, *_every_baseline(), *exports().values()]))


COMMANDS = [
    *(f"riskpanel rank pump.csv --method {method} --format json" for method in METHODS),
    "riskpanel rank pump.csv",
    "riskpanel rank pump.csv --alpha 0.9 --no-fill-down --column K=ignore --header-row 1 --format csv",
    "riskpanel rank cabinet.csv --scale 7 --format json",
    "riskpanel rank project-1-present-aiag-vda.xlsx --method owga-dematel --operator product --format json",
    "riskpanel rank project-2-present-rpn.xlsx --format json",
    "riskpanel rank project-3-present-aiag-vda.xlsx --method fuzzy-rpn --format json",
    "riskpanel importance diagram.json --format csv",
    *(f"riskpanel importance diagram.json --double Seal --best 2 --format {form}" for form in ("table", "json")),
    *(f"riskpanel allocate subsystems.csv --reliability 0.9 --hours 1000 --format {form}" for form in ("table", "csv")),
    *(
        f"riskpanel allocate subsystems.csv --reliability 0.9 --hours 1000 --method {method} --format json"
        for method in ("me-owa", "foo", "arinc", "agree", "minimum-effort")
    ),
]


def later_work(diagram):
    """Requests and their bodies: what a program goes on to do after the upgrade."""
    pump, baseline = f"{API}1/", len(baselines()) + 1
    return [
        (f"facilitator PATCH {pump}lines/1/", {"detection": "Leak sensor"}),
        (f"facilitator PUT {pump}lines/bulk/", [{"ref": "13", "item": "Hose", "failure_mode": "Splits"}]),
        (f"design-expert PUT {pump}ratings/", [{"line": 1, "factor": "O", "value": 9}]),
        (f"facilitator POST {pump}agreed-values/", {"line": 4, "factor": "S", "value": 10, "reason": "Fire"}),
        (f"facilitator POST {pump}actions/", {"line": 2, "description": "Heat shield", "target_o": 1}),
        (f"facilitator PATCH {pump}actions/4/", {"status": "done", "evidence": "Audit"}),
        (f"facilitator POST {pump}baselines/", {"name": "After the upgrade"}),
        (f"manager POST {pump}baselines/{baseline}/decision/", {"status": "approved"}),
        (f"manager GET {pump}ranking/?baseline=approved", None),
        (f"facilitator POST {pump}webhooks/1/test/", None),
        (f"facilitator POST {pump}diagrams/1/undo/", None),
        (f"facilitator POST {pump}diagrams/", {"name": "From a file", "document": diagram}),
        (f"facilitator GET {pump}diagrams/2/units/", None),
        (f"design-expert POST {API}2/imports/", {"file": "rating-sheet-filled.xlsx"}),
        (f"design-expert GET {API}2/ratings/?mine=true", None),
        (f"facilitator GET {API}2/ranking/", None),
        (f"facilitator POST {API}4/restore/", None),
    ]
