from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.actions.models import Action, NoActionReason
from apps.actions.selectors.rule import rule_of
from apps.actions.services.actions import add_action, update_action
from apps.actions.services.importing import ActionRow, import_actions
from apps.actions.services.reasons import record_reason
from apps.worksheets.services import save_lines

MARKUP = "<script>alert(1)</script>"
# Below a project, as a page and in the API.
OPEN_PAGES = ["actions/", "actions/{action}/", "lines/{line}/"]
SIGHTED_PAGES = ["actions/risk/", "actions/summary/", "actions/preview/{line}/", "attention/", "attention/reasons/"]
OWN_PAGES = ["actions/new/", "actions/new/{line}/", "actions/{action}/edit/", "settings/attention/"]
OPEN_ROUTES = ["actions/", "actions/{action}/", "actions/{action}/lines/", "attention/rule/"]
SIGHTED_ROUTES = [
    *("actions/preview/?line={line}", "risk/before-after/", "risk/totals/", "risk/over-time/"),
    *("attention/", "attention/status/", "attention/reasons/", "attention/reasons/{line}/"),
]


@pytest.fixture
def ids(team, lines):
    """A finished action, whose blind round is open, and a reason on the same line."""
    values = {"description": MARKUP, "evidence": MARKUP, "owner": "expert", "target_o": 1.25}
    action = add_action(actor=team.facilitator, line_id=lines[0], on_cause=True, status="done", **values)
    record_reason(actor=team.facilitator, line_ids=lines[:1], reason=f"RPN is 336 {MARKUP}")
    return {"action": action.pk, "line": lines[0]}


@pytest.mark.parametrize(
    ("who", "codes"),
    [
        ("facilitator", (200, 200, 200)),
        ("manager", (200, 200, 403)),
        ("expert", (200, 403, 403)),
        ("outsider", [404] * 3),
    ],
)
def test_each_role_sees_its_share_as_text(team, ids, who, codes):
    browser, api = team.browser(who), team.api(who)
    groups = [(OPEN_PAGES, OPEN_ROUTES), (SIGHTED_PAGES, SIGHTED_ROUTES), (OWN_PAGES, [])]
    for code, (pages, routes) in zip(codes, groups, strict=True):
        for path in pages:
            answer = browser.get(f"/projects/{team.id}/{path.format(**ids)}")
            assert answer.status_code == code, path
            assert MARKUP not in answer.text
            if who == "expert":
                assert not [
                    secret for secret in (">336<", "RPN is", ">1.25<", 'badge error">High') if secret in answer.text
                ], path
        for path in routes:
            assert api.get(path.format(**ids)).status_code == code, path


@pytest.mark.parametrize("who", ["manager", "second-expert"])
def test_others_can_write_nothing(team, ids, who):
    browser, api = team.browser(who), team.api(who)
    for path in ("actions/{action}/", "actions/{action}/rerate/", "attention/reasons/{line}/withdraw/", *OWN_PAGES[1:]):
        assert browser.post(f"/projects/{team.id}/{path.format(**ids)}").status_code == 403, path
    assert browser.post(f"/projects/{team.id}/attention/reasons/new/?line={ids['line']}").status_code == 403
    assert {api.post("actions/").status_code, api.patch("attention/rule/").status_code} == {403}
    assert api.delete(f"attention/reasons/{ids['line']}/").status_code == 403


def test_no_query_count_grows_with_lines_or_actions(team, lines, ids):
    browser, api = team.browser("facilitator"), team.api("facilitator")

    def grow(count):
        new = save_lines(actor=team.facilitator, drafts=[{"failure_mode": "Drip", "cause": "Worn seal"}] * count).ids
        texts = {"action": "Wipe", "owner": "facilitator", "due": "2020-01-01"}
        import_actions(actor=team.facilitator, rows=[ActionRow(line, texts, {"O": 2}) for line in new])
        record_reason(actor=team.facilitator, line_ids=new, reason="Harmless")
        add_action(actor=team.facilitator, line_id=new[0], on_cause=True, description="x", status="done", evidence="y")
        team.rate("expert", dict.fromkeys(new, (3, 3, 3)))

    def queries(client, path):
        with CaptureQueriesContext(connection) as seen:
            assert client.get(path.format(**ids)).status_code == 200
        return len(seen)

    def count():
        pages = ["/", *(f"/projects/{team.id}/{path}" for path in OPEN_PAGES + SIGHTED_PAGES)]
        api.get("attention/")
        return {path: queries(browser, path) for path in pages} | {
            path: queries(api, path) for path in ["/api/v1/actions/", *OPEN_ROUTES, *SIGHTED_ROUTES]
        }

    grow(1)
    few = count()
    grow(12)
    assert count() == few


def test_home_shows_my_actions_and_a_manager_the_overdue_ones(team, lines):
    add_action(actor=team.facilitator, line_id=lines[0], description="Late seal", owner="expert", due=date(2020, 1, 1))
    add_action(actor=team.facilitator, line_id=lines[0], description="Timely gauge", owner="second-expert")
    seen = {who: team.browser(who).get("/").text for who in ("expert", "second-expert", "manager")}
    assert [who for who, text in seen.items() if "Late seal" in text] == ["expert", "manager"]
    assert [who for who, text in seen.items() if "Timely gauge" in text] == ["second-expert"]


def test_a_conflict_keeps_what_was_typed_and_shows_what_was_saved(team, lines):
    action = add_action(actor=team.facilitator, line_id=lines[0], description="Seal", owner="expert")
    update_action(actor=team.facilitator, action_id=action.pk, evidence="Theirs")
    typed = {"version": 1, "status": "open", "evidence": "Mine", "finish": ""}
    browser, path = team.browser("expert"), f"/projects/{team.id}/actions/{action.pk}/"
    page = browser.post(path, typed).text
    assert all(text in page for text in ("Mine</textarea>", "Saved at present: “Theirs”", 'name="version" value="2"'))
    assert "back with the panel" in browser.post(path, typed | {"version": 2}, follow=True).text


def test_editing_keeps_a_target_between_levels_and_an_imported_kind(team, lines):
    action = add_action(actor=team.facilitator, line_id=lines[0], description="Seal", kind="unspecified", target_o=2.5)
    typed = {"version": 1, "description": "Gasket", "kind": "unspecified", "target_o": "2.5", "owner": "manager"}
    team.browser("facilitator").post(f"/projects/{team.id}/actions/{action.pk}/edit/", typed)
    assert Action.objects.values_list("description", "target_o", "owner__username").get() == ("Gasket", 2.5, "manager")


def test_reasons_and_the_rule_are_set_from_their_pages(team, lines):
    browser, base = team.browser("facilitator"), f"/projects/{team.id}/"
    path = f"{base}attention/reasons/new/?line={lines[0]}&line={lines[1]}&line=x"
    assert "The analysis is complete" in browser.post(path, {"reason": "Fails safe"}, follow=True).text
    browser.post(f"{base}attention/reasons/{lines[0]}/withdraw/")
    assert NoActionReason.objects.get().line_id == lines[1]
    browser.post(f"{base}settings/attention/", {"priority": "M", "score_method": "rpn", "version": 1})
    assert (rule_of(team.project).priority, rule_of(team.project).severity) == ("M", None)


def test_an_id_too_large_for_the_database_is_not_found(team):
    api, huge = team.api("facilitator"), 10**30
    for path in (f"actions/{huge}/", f"attention/reasons/{huge}/"):
        assert api.get(path).status_code == 404
    assert api.delete(f"attention/reasons/{huge}/").status_code == 404
    assert team.browser("facilitator").get(f"/projects/{team.id}/actions/preview/{huge}/").status_code == 404
