from math import log

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.history.models import Event
from apps.projects.models import Topic
from apps.projects.selectors import factors_of
from apps.projects.services.seats import update_seat
from apps.ratings.services.ratings import Entry, set_ratings
from apps.reliability.models import Subsystem
from apps.reliability.services.allocation import add_subsystem, import_subsystems, update_allocation
from tests import papers

RESULTS = ("allocation/results/", "allocation/methods/", "allocation/sweep/")


def rate(team, name, subsystem, value):
    entries = [Entry(subsystem.pk, key, value) for key in "IAPE"]
    set_ratings(actor=team.member(name), entries=entries, topic=Topic.ALLOCATION)


def read_table(team, text):
    return import_subsystems(actor=team.facilitator, data=text.encode(), filename="table.csv")


def page(team, name, rest="", **headers):
    return team.browser(name).get(f"/projects/{team.id}/allocation/{rest}", headers=headers)


@pytest.fixture
def pair(team):
    """Two subsystems that share 1,000 failures per million hours, in their first, blind round."""
    update_allocation(actor=team.facilitator, reliability=0.9, hours=-log(0.9) * 1000)
    return [add_subsystem(actor=team.facilitator, name=name) for name in ("Pump", "Valve")]


def test_the_routes_give_the_radars_rates(team, radar):
    api, expected = team.api("manager"), papers.expected("radar")

    def rates(results):
        return pytest.approx([result["failure_rate"] * 1e5 for result in results], abs=1e-6)

    assert expected["me-owa"]["0.9"]["exact"] == rates(api.get("allocation/results/?alpha=0.9").json()["results"])
    methods = {each["method"]: each for each in api.get("allocation/methods/").json()["methods"]}
    assert expected["foo"]["exact"] == rates(methods["foo"]["results"])
    assert methods["arinc"]["results"] == []
    assert "present failure rate" in methods["arinc"]["obstacle"]
    assert api.get("allocation/results/?method=arinc").json() == {"method": [methods["arinc"]["obstacle"]]}
    swept = [row["failure_rates"][80] * 1e5 for row in api.get("allocation/sweep/").json()["results"]]
    assert swept == pytest.approx(expected["me-owa"]["0.8"]["exact"], abs=1e-6)


def test_shares_follow_ratings_weights_and_removals_and_a_missing_rating_is_never_zero(team, pair):
    api = team.api("facilitator")

    def rates():
        return [round(result["failure_rate"] * 1e6) for result in api.get("allocation/results/").json()["results"]]

    rate(team, "expert", pair[0], 2)
    assert api.get("allocation/results/").json()["method"][0].endswith("factors for Valve.")
    rate(team, "expert", pair[1], 6)
    assert rates() == [250, 750]
    rate(team, "second-expert", pair[0], 10)
    assert rates() == [500, 500]
    update_seat(actor=team.facilitator, seat_id=team.expert.seat.pk, weight=3)
    assert rates() == [400, 600]
    assert api.delete(f"subsystems/{pair[0].pk}/").status_code == 204
    assert rates() == [1000]


def test_a_blind_expert_gets_no_result_and_no_sign_that_others_rate(team, pair):
    for subsystem, value in zip(pair, (2, 6), strict=True):
        rate(team, "second-expert", subsystem, value)
    assert {team.api("expert").get(route).status_code for route in RESULTS} == {403}
    assert page(team, "expert", "allocation.csv").status_code == 403
    assert "750.0" not in page(team, "expert").text
    assert page(team, "expert", X_Seen="blind").status_code == 204
    assert "750.0" in page(team, "manager").text
    team.close_rounds()
    assert "750.0" in page(team, "expert", X_Seen="blind").text
    assert {team.api("expert").get(route).status_code for route in RESULTS} == {200}


def test_an_open_page_is_sent_again_only_after_a_change(team, pair):
    tag = page(team, "manager").context["tag"]
    assert page(team, "manager", X_Seen=tag).status_code == 204
    rate(team, "expert", pair[0], 2)
    assert page(team, "manager", X_Seen=tag).status_code == 200


@pytest.mark.parametrize(
    ("route", "body", "field"),
    [
        ("allocation/", {"reliability": 1}, "reliability"),
        ("allocation/", {"reliability": None}, "reliability"),
        ("allocation/", {"hours": 0}, "hours"),
        ("allocation/", {"alpha": 2}, "alpha"),
        ("subsystems/{}/", {"name": "Valve"}, "name"),
        ("subsystems/{}/", {"importance": 0}, "importance"),
        ("subsystems/{}/", {"present_rate": 0.1, "present_reliability": 0.9}, "present_reliability"),
    ],
)
def test_bad_input_names_its_field(team, pair, route, body, field):
    answer = team.api("facilitator").patch(route.format(pair[0].pk), body)
    assert (answer.status_code, list(answer.json())) == (400, [field])


def test_edits_are_recorded_and_a_stale_one_is_refused(team, pair):
    api = team.api("facilitator")
    for route, field, kind in (
        ("allocation/", "hours", "allocation.changed"),
        (f"subsystems/{pair[0].pk}/", "modules", "subsystem.changed"),
    ):
        tag = api.get(route)["ETag"]
        assert api.patch(route, {field: 5}, HTTP_IF_MATCH=tag).json()[field] == 5
        assert api.patch(route, {field: 6}, HTTP_IF_MATCH=tag).status_code == 412
        assert Event.objects.filter(kind=kind).latest("id").after == {field: 5}


def test_only_a_facilitator_changes_the_allocation(team, pair):
    one = f"subsystems/{pair[0].pk}/"
    for name, read, write in (("expert", 200, 403), ("manager", 200, 403), ("outsider", 404, 404)):
        api, client, pages = team.api(name), team.browser(name), f"/projects/{team.id}/allocation/"
        reads = [api.get("allocation/"), api.get("subsystems/"), api.get(one), page(team, name, "subsystems/")]
        writes = [api.patch("allocation/"), api.post("subsystems/"), api.post("subsystems/imports/"), api.patch(one)]
        writes += [api.delete(one), client.post(pages + "subsystems/"), client.post(pages + one, {"remove": ""})]
        assert {answer.status_code for answer in reads} == {read}
        assert {answer.status_code for answer in writes} == {write}


def test_a_table_brings_its_own_factors_and_its_experts(team):
    table = b"Subsystem,Expert,Cost,Access\nPump,Design,2,4\nPump,Service,4,4\nValve,Design,7,7\n"
    api = team.api("facilitator")
    answer = api.post("subsystems/imports/", {"file": SimpleUploadedFile("t.csv", table)}, format="multipart")
    assert answer.json() == {"added": 2, "updated": 0, "ratings": 6, "warnings": []}
    assert [factor.name for factor in factors_of(team.project, Topic.ALLOCATION)] == ["Cost", "Access"]
    assert list(api.get("allocation/results/").json()) == ["reliability"]
    api.patch("allocation/", {"reliability": 0.9, "hours": 1, "method": "average-arithmetic"})
    pump, valve = api.get("allocation/results/").json()["results"]
    assert list(pump["pooled"].values()) == [3, 4]
    assert valve["failure_rate"] == pytest.approx(2 * pump["failure_rate"])


def test_a_table_whose_ratings_cannot_be_taken_adds_nothing(team, pair):
    team.close_rounds()
    fields = {"form": "table", "pasted": "Subsystem\tIntricacy\nFan\t3"}
    answer = team.browser("facilitator").post(f"/projects/{team.id}/allocation/subsystems/", fields)
    assert "Fan is in no open round" in answer.text
    assert Subsystem.objects.count() == 2


def test_the_page_says_when_the_subsystems_do_not_multiply_to_the_goal(team):
    update_allocation(actor=team.facilitator, reliability=0.95, hours=300)
    read_table(team, "Subsystem,Modules,Importance,Operating time,Reliability\n<b>A,4,1,300,0.99\nB,8,0.8,100,0.99")
    agree = page(team, "manager", "?method=agree&show=reliability").text
    assert "Their product is below the goal" in agree
    assert f"{0.95 ** (8 / 12 / 0.8):.6f}" in agree
    assert "<b>A" not in agree
    assert "meet the goal as they are" in page(team, "manager", "?method=minimum-effort&alpha=nan").text
    assert "\nagree,,B," in page(team, "manager", "allocation.csv").text


def test_queries_do_not_grow_with_subsystems_or_experts(team, radar):
    client, counts = team.browser("manager"), []
    for size in (1, 1, 12):
        rows = "".join(f"S{n},Seat {n},1,2,3,4\n" for n in range(size))
        read_table(team, "Subsystem,Expert,Intricacy,State of the art,Performance time,Environment\n" + rows)
        with CaptureQueriesContext(connection) as queries:
            assert "ME-OWA over α" in client.get(f"/projects/{team.id}/allocation/").text
        counts.append(len(queries))
    assert counts[1] == counts[2]
