import hashlib
import zlib

import pytest
from django.core.exceptions import ValidationError
from django.db import connection

from apps.baselines import selectors
from apps.baselines.models import Baseline, Decision, Document
from apps.baselines.services import decide, freeze
from apps.baselines.source import frozen
from apps.history.models import Event
from apps.projects.services.members import change_role
from apps.projects.services.projects import set_project_archived, update_project
from apps.ratings.services.rounds import open_round


def test_a_facilitator_freezes_and_a_manager_approves(team, lines):
    made = team.api("facilitator").post("baselines/", {"name": "Rev A"}).json()
    assert (made["number"], made["status"], made["decision"]) == (1, "pending", None)
    assert (made["summary"]["lines"], made["summary"]["unrated"], made["summary"]["open_rounds"]) == (4, 1, [1])
    manager, route = team.api("manager"), f"baselines/{made['id']}/decision/"
    assert manager.get("baselines/?status=pending").json()["count"] == 1
    decided = manager.post(route, {"status": "approved", "comment": "Go"}, HTTP_IF_MATCH='"1"').json()
    assert (decided["status"], decided["decision"]["comment"], decided["version"]) == ("approved", "Go", 2)
    assert manager.get("baselines/?status=pending").json()["count"] == 0
    assert Event.objects.get(kind="baseline.approved").after["content_hash"] == made["content_hash"]

    again = {"status": "rejected", "comment": "No"}
    assert manager.post(route, again, HTTP_IF_MATCH='"1"').status_code == 412
    assert "already approved" in manager.post(route, again).json()["status"][0]


def test_the_pages_freeze_and_reject_with_a_reason(team, lines):
    path = team.browser("facilitator").post(f"/projects/{team.id}/baselines/", {"name": "<b>A</b>"}).url
    manager = team.browser("manager")
    assert "Baseline 1: &lt;b&gt;A&lt;/b&gt;" in manager.get("/").text
    assert "Say why you reject it" in manager.post(path, {"status": "rejected"}).text
    assert "Rejected by manager" in manager.post(path, {"status": "rejected", "comment": "Early"}, follow=True).text
    assert "Waiting for your approval" not in manager.get("/").text
    assert "already rejected" in manager.post(path, {"status": "approved"}).text


def test_each_act_is_one_role_s(team, baseline):
    decision, approve = f"baselines/{baseline.pk}/decision/", {"status": "approved"}
    for name in ("expert", "manager"):
        assert team.api(name).post("baselines/", {"name": "B"}).status_code == 403
        assert team.browser(name).post(f"/projects/{team.id}/baselines/", {"name": "B"}).status_code == 403
    for name in ("expert", "facilitator"):
        assert team.api(name).post(decision, approve).status_code == 403
    assert team.api("outsider").get(f"baselines/{baseline.pk}/").status_code == 404
    own = team.api("outsider").post("/api/v1/projects/", {"name": "Own"}).json()["id"]
    assert team.api("outsider").get(f"/api/v1/projects/{own}/baselines/{baseline.pk}/").status_code == 404


def test_nobody_approves_their_own_baseline(team, baseline):
    second = team.join("second-facilitator", "facilitator")
    change_role(actor=second, member_id=team.facilitator.pk, role="manager")
    answer = team.api("facilitator").post(f"baselines/{baseline.pk}/decision/", {"status": "approved"})
    assert (answer.status_code, Decision.objects.count()) == (403, 0)


def test_an_empty_or_archived_project_is_not_frozen(team):
    assert "no lines" in team.api("facilitator").post("baselines/", {"name": "A"}).json()["baseline"][0]
    team.add_lines(1)
    set_project_archived(actor=team.facilitator, archived=True)
    assert team.api("facilitator").post("baselines/", {"name": "A"}).status_code == 403


def test_the_newest_approved_baseline_is_in_force(team, baseline):
    second, third, _ = (freeze(actor=team.facilitator, name=name) for name in "BCD")
    for found, status in ((second, "approved"), (third, "rejected"), (baseline, "approved")):
        decide(actor=team.manager, baseline_id=found.pk, status=status, comment="Seen")
    assert selectors.find_baseline(team.manager, "approved") == second


def test_a_blind_expert_sees_no_baseline(team, baseline):
    one = f"baselines/{baseline.pk}/"
    paths = ["baselines/", one, one + "verification/", f"baselines/compare/?before={baseline.pk}"]
    api, pages = team.api("expert"), team.browser("expert")

    def answers():
        return {api.get(path).status_code for path in paths} | {
            pages.get(f"/projects/{team.id}/{path}", follow=True).status_code for path in paths
        }

    assert answers() == {200}
    open_round(actor=team.facilitator)
    assert answers() == {403}
    assert "Before tooling" not in api.get("history/").text


def test_the_download_is_what_was_hashed_and_keeps_raters_anonymous(team, baseline):
    route = f"baselines/{baseline.pk}/content/"
    assert hashlib.sha256(team.api("facilitator").get(route).content).hexdigest() == baseline.content_hash
    update_project(actor=team.facilitator, anonymous=False)
    assert team.api("manager").get(route).status_code == 403
    assert selectors.snapshot_for(team.manager, baseline.pk).ratings == {}
    later = freeze(actor=team.facilitator, name="Named")
    assert team.api("manager").get(f"baselines/{later.pk}/content/").status_code == 200


def test_the_application_cannot_change_a_baseline(team, baseline):
    decide(actor=team.manager, baseline_id=baseline.pk, status="approved")
    for model in (Baseline, Document, Decision):
        row = model.objects.get()
        for attempt in (row.save, row.delete, model.objects.all().update, model.objects.all().delete):
            with pytest.raises(TypeError, match="only ever added to"):
                attempt()


def test_a_change_in_the_database_is_found_out(team, baseline):
    manager, one = team.api("manager"), f"baselines/{baseline.pk}/"
    assert manager.get(one + "verification/").json()["intact"]
    altered = zlib.decompress(baseline.document.data).replace(b"Mode 1", b"Mode 9")
    with connection.cursor() as cursor:
        cursor.execute("UPDATE baselines_document SET data = %s", [zlib.compress(altered)])
    assert not manager.get(one + "verification/").json()["intact"]
    assert manager.post(one + "decision/", {"status": "approved"}).status_code == 400
    assert "cannot be opened" in team.browser("manager").get(f"/projects/{team.id}/{one}").text


@pytest.mark.parametrize(
    ("asked", "field"),
    [
        ({"alpha": 0.9}, "alpha"),
        ({"method": "topsis"}, "method"),
        ({"method": "owga-dematel", "operator": "product"}, "operator"),
    ],
)
def test_what_was_not_stored_is_refused_by_name(team, baseline, asked, field):
    with pytest.raises(ValidationError) as refusal:
        frozen(team.manager, baseline.pk).ranking(**asked)
    assert str(asked[field]) in refusal.value.message_dict[field][0]
