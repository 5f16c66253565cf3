"""A small structure, and a short way to its routes."""

from apps.history.models import Event

TYPES = ("elements", "functions", "modes", "effects", "causes")


class Structure:
    """The facilitator's API, with parts known by their names."""

    def __init__(self, team):
        self.team, self.api = team, team.api("facilitator")

    def send(self, method, path, status, data=None, **headers):
        response = getattr(self.api, method)(path, data, format="json", headers=headers)
        assert response.status_code == status, response.content
        return response.json() if response.content else None

    def all(self, route):
        return self.send("get", route if "/" in route else f"structure/{route}/", 200)["results"]

    def id(self, route, name):
        (found,) = [part["id"] for part in self.all(route) if part["name"] == name]
        return found

    def names(self, route):
        return [part["name"] for part in self.all(route)]

    def add(self, route, name, status=201, **values):
        return self.send("post", f"structure/{route}/", status, {"name": name, **values})

    def change(self, route, old, status=200, **values):
        return self.send("patch", f"structure/{route}/{self.id(route, old)}/", status, values)

    def merge(self, route, name, into, status=200):
        return self.send(
            "post", f"structure/{route}/{self.id(route, name)}/merge/", status, {"into": self.id(route, into)}
        )

    def split(self, route, old, status=201, **values):
        return self.send("post", f"structure/{route}/{self.id(route, old)}/split/", status, values)

    def column(self, key):
        return [line[key] for line in self.all("lines/")]

    def everything(self):
        return [*map(self.all, TYPES), self.all("lines/"), Event.objects.count(), self.team.project.revision]

    def severities(self):
        rows = self.all("ranking/")
        return {row["ref"]: row["pooled"]["S"] for row in rows}


ROWS = [
    ("Pump > Seal", "Keep coolant in", "Leaks", "Coolant lost", "Wear"),
    ("Pump > Seal", "Keep coolant in", "Leaks", "Motor burns", "Cut at fitting"),
    ("Pump > Shaft", "Turn", "Seizes", "Coolant lost", "Wear"),
]


def filled(team):
    site = Structure(team)
    keys = ("item", "function", "failure_mode", "effect", "cause")
    site.send("put", "lines/bulk/", 200, [dict(zip(keys, row, strict=True)) for row in ROWS])
    return site


def link(site, source, target, strength):
    ends = [{"kind": kind, "id": site.id(f"{kind}s", name)} for kind, name in (source, target)]
    return site.send("post", "links/", 201, {"source": ends[0], "target": ends[1], "strength": strength})
