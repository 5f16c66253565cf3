"""Webhooks through the pages and the API."""

import pytest
from django.urls import reverse

from apps.history.models import Event
from apps.projects.services.projects import create_project
from apps.webhooks import services, urls
from apps.webhooks.models import Delivery, Webhook


def test_a_facilitator_adds_tests_resends_and_deletes_on_the_pages(team, receiver):
    browser, listing = team.browser("facilitator"), reverse("webhooks", args=[team.id])
    assert "No webhooks yet" in browser.get(listing).text
    added = browser.post(listing, {"url": receiver.url + "?<b>", "events": ["action.changed"]}, follow=True)
    webhook, page = Webhook.objects.get(), added.request["PATH_INFO"]
    assert webhook.secret in added.text
    assert webhook.secret not in browser.get(page).text
    receiver.answer = 301
    assert "Redirects are not followed" in browser.post(page + "test/", follow=True).text
    assert "Failing" in browser.get(listing).text
    receiver.answer = 200
    assert "Delivered" in browser.post(f"{page}deliveries/{Delivery.objects.get().pk}/resend/", follow=True).text
    assert "Working" in browser.get(listing).text
    assert "<b>" not in browser.get(listing).text + browser.get(page).text
    edit = {"url": receiver.url, "events": ["ranking.changed"], "version": 1}
    assert "Paused" in browser.post(page, edit, follow=True).text
    assert "changed by somebody else" in browser.post(page, edit | {"active": "on"}).text
    assert "is paused" in browser.post(page + "test/", follow=True).text
    browser.post(page + "delete/")
    assert not Webhook.objects.exists()


def test_the_same_through_the_api(team, receiver):
    api = team.api("facilitator")
    made = api.post("webhooks/", {"url": receiver.url + "?key=hush"}).json()
    one = f"webhooks/{made['id']}/"
    assert made["events"] == ["ranking.changed", "baseline.approved", "action.changed"]
    assert made["secret"] not in api.get(one).text + api.get("webhooks/").text
    receiver.answer = 500
    delivery = api.post(one + "test/").json()
    assert api.get(one + "deliveries/?state=pending").json()["results"][0]["status_code"] == 500
    assert api.get(one + "deliveries/?state=delivered").json()["count"] == 0
    assert api.post(one + "resend/").json() == {"resent": 1}
    receiver.answer = 200
    assert api.post(f"{one}deliveries/{delivery['id']}/resend/").status_code == 202
    assert api.get(f"{one}deliveries/{delivery['id']}/").json()["state"] == "delivered"
    assert receiver.received[-1].message == delivery["message"]
    assert api.post(one + "secret/").json()["secret"] != made["secret"]
    assert api.patch(one, {"active": False}, headers={"If-Match": '"1"'}).status_code == 412
    assert api.patch(one, {"url": receiver.url}, headers={"If-Match": '"2"'})["ETag"] == '"3"'
    assert api.delete(one).status_code == 204
    history = list(Event.objects.filter(kind__startswith="webhook.").values())
    assert len(history) == 4
    assert "hush" not in str(history)
    assert "whsec_" not in str(history)


@pytest.mark.parametrize("body", [{"url": "http://127.0.0.1/"}, {"url": "mes"}, {"events": []}])
def test_bad_input_names_the_field(team, body):
    response = team.api("facilitator").post("webhooks/", {"url": "https://mes.test/"} | body)
    assert (response.status_code, list(response.json())) == (400, list(body))


def test_a_project_has_at_most_ten(team):
    api = team.api("facilitator")
    answers = [api.post("webhooks/", {"url": "https://mes.test/"}) for _ in range(11)]
    assert [answer.status_code for answer in answers] == [201] * 10 + [400]
    assert "at most 10" in answers[-1].text


def test_only_this_projects_facilitators_get_anywhere(team, webhook):
    delivery = services.send_test(actor=team.facilitator, webhook_id=webhook.pk)
    elsewhere = create_project(user=team.users["outsider"], name="Other").project_id
    callers = [("expert", team.id, 403), ("manager", team.id, 403), ("outsider", team.id, 404)]
    for name, project_id, refusal in [*callers, ("outsider", elsewhere, 404)]:
        ids, browser = (
            {"project_id": project_id, "webhook_id": webhook.pk, "delivery_id": delivery.pk},
            team.browser(name),
        )
        for space, routes in (("", urls.urlpatterns), ("api:", urls.api_urlpatterns)):
            # The first route is the list, which the outsider does have in their own project.
            for route in routes[project_id == elsewhere :]:
                path = reverse(space + route.name, kwargs={key: ids[key] for key in route.pattern.converters})
                answers = {browser.generic(method, path).status_code for method in ("GET", "POST", "PATCH", "DELETE")}
                assert answers - {405} == {refusal}, (name, path)
