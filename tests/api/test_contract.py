"""What holds for every operation in the schema, whichever app it belongs to."""

import io

from django.core.management import call_command
from django.db import connection
from django.urls import get_resolver
from drf_spectacular.drainage import reset_generator_stats

from apps.history.models import Event
from apps.projects.services.members import change_role, remove_member
from apps.projects.services.projects import create_project
from tests.api.examples import example_for
from tests.api.site import SHEET, operations, schema, send, undone

# Why these take no If-Match.
UNVERSIONED = {
    "PUT me/password/": "takes the current password",
    "PUT ~/lines/bulk/": "takes each line's version",
    "PUT ~/ratings/": "has one writer",
    "DELETE tokens/{token_id}/": "is never edited",
    "DELETE people/{user_id}/two-step/": "is never edited",
    "DELETE ~/invitations/{invitation_id}/": "is never edited",
    "DELETE ~/agreed-values/{agreed_id}/": "is never edited",
    "DELETE ~/imports/{import_id}/": "is never edited",
}


def test_the_schema_is_valid_and_has_no_warnings():
    reset_generator_stats()
    output = io.StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=output)
    assert "/api/v1/projects/{project_id}/ranking/" in output.getvalue()


def test_every_route_is_in_the_schema():
    _, api = get_resolver().namespace_dict["api"]
    routes = {
        str(route.pattern).replace("<int:", "<").replace("<", "{").replace(">", "}") for route in api.url_patterns
    }
    assert routes - {path.removeprefix("/api/v1/") for path in schema()["paths"]} == {"schema/", "docs/"}


def test_no_operation_takes_its_summary_from_a_base_class():
    summaries = [operation["summary"] for path in schema()["paths"].values() for operation in path.values()]
    assert len(set(summaries)) == len(summaries)


def test_every_edit_takes_if_match():
    edits = [operation for operation in operations() if operation.method in ("PUT", "PATCH", "DELETE")]
    assert {operation.name for operation in edits if not operation.takes("If-Match")} <= UNVERSIONED.keys()


def etag_above(client, path):
    """Of the thing at that path, or of the nearest one that it is part of."""
    while not (tag := client.get(path).headers.get("ETag")):
        path = path.rstrip("/").rpartition("/")[0] + "/"
    return tag


def test_a_stale_edit_is_412_and_a_fresh_one_goes_through(team, ids, subtests):
    for operation in [operation for operation in operations() if operation.takes("If-Match")]:
        with subtests.test(operation.name), undone():
            example = example_for(operation, ids)
            client, path = team.api(example.caller), example.path(operation, ids)
            tag, events = etag_above(client, path), Event.objects.count()
            assert example.send(client, operation, ids, headers={"If-Match": '"999"'}).status_code == 412
            assert (etag_above(client, path), Event.objects.count()) == (tag, events)
            assert example.send(client, operation, ids, headers={"If-Match": tag}).status_code < 300
            if operation.method == "PATCH":
                assert example.send(client, operation, ids, headers={"If-Match": tag}).status_code == 412


def everything():
    """Every row of the site, but for notes of requests and uploads."""
    tables = set(connection.introspection.table_names()) - {
        "accounts_token",
        "accounts_usage",
        "exchange_import",
        "exchange_upload",
    }
    rows = {}
    with connection.cursor() as cursor:
        for table in tables:
            cursor.execute(f'SELECT * FROM "{table}"')
            rows[table] = cursor.fetchall()
    return rows


def test_a_bulk_write_with_one_bad_entry_changes_nothing(team, ids, subtests):
    line, rating = {"ref": "1", "failure_mode": "Leaks"}, {"line": ids["line_id"], "factor": "S", "value": 8}
    writes = [
        ("PUT", "lines/bulk/", [line, {"ref": "new", "failure_mode": "A"}, {"ref": "new", "failure_mode": "B"}], 400),
        ("PUT", "lines/bulk/", [line | {"version": 1}, line | {"ref": "2", "version": 9}], 412),
        ("PUT", "ratings/", [rating, rating | {"factor": "O", "value": 11}], 400),
        ("PUT", "ratings/", [rating, rating | {"line": 10**9}], 400),
        ("PUT", "scale/", {"scale": "5"}, 400),
        ("POST", "rounds/", {"subjects": [ids["lines"][5], 10**9]}, 400),
        ("POST", "subsystems/imports/", {"file": b"Subsystem,Intricacy,Environment\nMotor,3,3\nFan,3,99\n"}, 400),
        ("POST", f"diagrams/{ids['diagram_id']}/units/", {"file": b"Unit,Failure\nC,0.3\nD,7\n"}, 400),
        ("POST", "attention/reasons/", {"lines": [ids["lines"][5], 10**9], "reason": "Guarded"}, 400),
        ("POST", "imports/", {"file": SHEET + b"91,Pump,Leaks,Wear,8,3,99\n"}, 400),
    ]
    api, before = team.api("facilitator"), everything()
    for method, path, body, status in writes:
        with subtests.test(path), undone():
            assert send(api, method, path, body).status_code == status
            assert [table for table, rows in everything().items() if rows != before[table]] == []
    for path, body in (("lines/bulk/", [line]), ("ratings/", [rating])):
        assert api.put(path, body, headers={"If-Match": '"1"'}).status_code == 412


def answers(client, ids, chosen):
    """Each chosen operation's answer to its example, by name."""
    found = {}
    for operation in filter(chosen, operations()):
        with undone():
            found[operation.name] = example_for(operation, ids).send(client, operation, ids)
    return found


def statuses(client, ids, chosen):
    return {answer.status_code for answer in answers(client, ids, chosen).values()}


def in_project(operation):
    return "{project_id}" in operation.path


def test_a_token_reaches_no_further_than_its_limits_and_its_users_membership(team, ids):
    assert statuses(team.api("facilitator", read_only=True), ids, lambda found: found.method != "GET") == {403}

    other = create_project(user=team.users["facilitator"], name="Gearbox")
    limited = team.api("facilitator", project_id=other.project_id)
    assert statuses(limited, ids, in_project) == {404}
    outside = answers(limited, ids, lambda found: not in_project(found))
    assert {name for name in outside if not name.startswith("GET") and outside[name].status_code != 403} == set()
    assert (outside["GET tokens/"].status_code, outside["GET people/"].status_code) == (403, 403)
    traces = ("Coolant pump", "surge", "Burnt out")
    assert [name for name in outside if any(trace in outside[name].text for trace in traces)] == []
    assert team.api("facilitator", project_id=team.id).post("copies/", {"name": "Copy"}).status_code == 403

    api, browser = team.api("facilitator", project_id=team.id), team.browser("facilitator")
    change_role(actor=team.facilitator, member_id=team.manager.pk, role="facilitator")
    remove_member(actor=team.manager, member_id=team.facilitator.pk)
    assert statuses(api, ids, in_project) == {404}
    assert browser.get(f"/projects/{team.id}/").status_code == 404
    left = answers(team.api("facilitator"), ids, lambda found: found.method == "GET" and not in_project(found))
    assert [name for name in left if any(trace in left[name].text for trace in traces)] == []
