"""Finds the posted forms of every page in the routes table, and fills them in as a browser would."""

from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import urljoin, urlsplit

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.urls import resolve

from tests.api.site import PASSWORD, SHEET
from tests.routes.table import ROUTES

TYPED = "Typed by hand"
# Text that a field will accept, where TYPED will not do: by route and name, or else by name.
ACCEPTED = {
    "email": "quality@plant.test",
    "url": "https://qms.test/",
    "key": "C",
    "oldpassword": PASSWORD,
    "password1": "another long phrase",
    "password2": "another long phrase",
    "members username": "outsider",
    "people username": "planner",
    "agree names": "5",
    "agree value": "3",
    "round-open names": "5",
    "diagram failure": "0.3",
    "subsystems pasted": "Subsystem\tModules\nFan\t3",
    "import cells": "",
    "line-new ref": "99",
}


@dataclass
class Form:
    page: str
    action: str
    # Each is a tag's attributes, with its "tag", and a select's "options".
    controls: list = field(default_factory=list)

    @property
    def route(self):
        return resolve(urlsplit(self.action).path).url_name

    @property
    def buttons(self):
        return [one for one in self.controls if one["tag"] == "button" and one.get("type") != "button"]

    def names(self, *types):
        return [one["name"] for one in self.controls if "name" in one and one.get("type") in types]

    def values(self):
        """What the browser would send if nothing were touched."""
        data = {}
        for one in self.controls:
            left_out = one.get("type") == "file" or (one.get("type") in ("checkbox", "radio") and "checked" not in one)
            if "name" in one and one["tag"] != "button" and not left_out:
                data.setdefault(one["name"], []).append(one.get("value", "on" if "checked" in one else ""))
        return data

    def filled(self):
        """With something in each required field, and in each empty one that takes prose."""
        data = self.values()
        for one in self.controls:
            name, wanted = one.get("name"), "required" in one or one["tag"] == "textarea"
            accepted = ACCEPTED.get(f"{self.route} {name}", ACCEPTED.get(name))
            if data.get(name) != [""] or one.get("type") == "hidden" or (name or "").startswith("form-"):
                continue
            if one["tag"] == "select":
                data[name] = [one["options"][-1 if name == "target" else -2]] if "required" in one else [""]
            elif accepted is not None or wanted:
                data[name] = [TYPED if accepted is None else accepted]
        if self.route == "part-split":
            data["ids"] = [next(one["value"] for one in self.controls if one.get("name") == "ids")]
        if self.route == "import":
            data["file"] = SimpleUploadedFile("sheet.csv", SHEET)
        return data

    def send(self, client, data, button=None, **options):
        button = button or next((one for one in self.buttons if "hidden" not in one), {})
        if "file" in data:
            data["file"].seek(0)
        pressed = {button["name"]: button.get("value", "")} if "name" in button else {}
        return client.post(button.get("formaction", self.action), data | pressed, **options)


class _Reader(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.page, self.forms, self.form, self.control = page, [], None, None

    def handle_starttag(self, tag, attributes):
        found = {name: value or "" for name, value in attributes}
        if tag == "form" and found.get("method") == "post":
            self.form = Form(self.page, urljoin(self.page, found.get("action", "")))
            self.forms.append(self.form)
        elif self.form and tag in ("input", "select", "textarea", "button"):
            self.control = found | {"tag": tag, "options": []}
            self.form.controls.append(self.control)
        elif self.form and tag == "option":
            self.control["options"].append(found.get("value"))
            if "selected" in found or "value" not in self.control:
                self.control["value"] = found.get("value")

    def handle_data(self, text):
        if self.control and self.lasttag == self.control["tag"] == "textarea":
            self.control["value"] = self.control.get("value", "") + text.removeprefix("\n")
        elif self.control and self.lasttag == "option" and self.control.get("value", "") is None:
            self.control["value"] = text

    def handle_endtag(self, tag):
        if tag in ("textarea", "select"):
            self.control = None
        elif tag == "form":
            self.form = None


def forms_in(response, page):
    reader = _Reader(page)
    reader.feed(response.text)
    return reader.forms


def form_at(client, page, route=None):
    """The page's first form that posts to that route, or else to the page itself."""
    route = route or resolve(urlsplit(page).path).url_name
    return next(form for form in forms_in(client.get(page), page) if form.route == route)


def pages(ids):
    """Each page's address, with the user who gets the most forms there."""
    for route in ROUTES:
        if not route.is_api and {"F", "A"} & set(route.allowed.get("GET", "")):
            yield "manager" if route.allowed.get("POST") == "M" else "facilitator", route.path(ids)
    project = f"/projects/{ids['project_id']}/"
    by_name = {route.name: route for route in ROUTES}
    yield "facilitator", by_name["action"].path(ids | {"action_id": ids["finished_action"]})
    yield "facilitator", by_name["line"].path(ids | {"line_id": ids["archived_line"]})
    yield "facilitator", f"{by_name['no-action-new'].path(ids).partition('?')[0]}?line={ids['line_id']}"
    for query in ("?at=0&do=edit", "?at=0&do=add", "?at=0&do=move"):
        yield "facilitator", f"{project}diagrams/{ids['diagram_id']}/{query}"


def _finished_and_never_rated_again(team, line):
    api = team.api("facilitator")
    action = api.post("actions/", {"line": line, "description": "Add a guard"}).json()["id"]
    api.patch(f"actions/{action}/", {"status": "done", "evidence": "Report"})
    api.patch(f"rounds/{team.project.rounds.last().pk}/", {"closed": True})
    return action


def all_forms(team, ids):
    """(user, form), one of each kind: a list's rows have the same form."""
    ids = ids | {"finished_action": _finished_and_never_rated_again(team, ids["lines"][7])}
    clients, seen = {name: team.browser(name) for name in ("facilitator", "manager")}, {}
    for name, page in pages(ids):
        response = clients[name].get(page)
        if response.status_code == 200 and response["Content-Type"].startswith("text/html"):
            for form in forms_in(response, page):
                kind = (form.route, *(one.get("name") for one in form.controls))
                seen.setdefault(kind, (name, form))
    return [(name, form) for name, form in seen.values() if form.route != "account_logout"]


def stored():
    """Every row of the site, but for sessions and the notes about posted forms."""
    tables = [name for name in connection.introspection.table_names() if not name.startswith(("core_", "django_"))]
    rows = {}
    with connection.cursor() as cursor:
        for table in set(tables) - {"accounts_cache"}:
            cursor.execute(f'SELECT * FROM "{table}"')
            rows[table] = sorted(cursor.fetchall(), key=repr)
    return rows
