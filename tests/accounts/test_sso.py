import runpy
from threading import Thread

import pytest
from django.test import Client
from playwright.sync_api import expect

from apps.accounts.models import User
from apps.projects.services.invitations import invite
from tests.accounts.conftest import try_password, who
from tests.accounts.provider import CLIENT_ID, CLIENT_SECRET, START, Provider, callback_url, sign_on
from tests.cast import make_team

pytestmark = pytest.mark.filterwarnings("ignore:.*found in sys.modules")


@pytest.fixture
def configure(settings, monkeypatch):
    def set_variables(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"RISKPANEL_OIDC_{name}", value)
        for name, value in runpy.run_module("config.settings.oidc").items():
            if name.isupper():
                setattr(settings, name, value)

    return set_variables


@pytest.fixture
def provider(db, configure, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Provider() as server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        configure(ISSUER=server.url, CLIENT_ID=CLIENT_ID, CLIENT_SECRET=CLIENT_SECRET, NAME="Plant login")
        yield server
        server.shutdown()


def test_the_button_signs_a_newcomer_in_and_returns_to_their_page(browse, provider):
    page = browse(None, "/accounts/tokens/")
    page.get_by_role("button", name="Continue with Plant login").click()
    expect(page.get_by_role("heading", name="Your tokens")).to_be_visible()
    user = User.objects.get()
    assert (user.username, user.name, user.email) == ("planner", "Line planner", "planner@plant.example")
    assert not user.is_superuser
    assert not user.has_usable_password()


def test_a_person_keeps_their_account_when_their_name_changes(client, provider):
    sign_on(Client())
    provider.claims |= {"preferred_username": "renamed", "email": "renamed@plant.example"}
    sign_on(client)
    assert (who(client), User.objects.count()) == ("planner", 1)


def test_a_matching_name_and_address_open_no_local_account(client, provider, engineer):
    provider.claims |= {"preferred_username": "Engineer", "email": engineer.email}
    sign_on(client)
    assert who(client) == "Engineer-2"


def test_the_same_subject_at_another_issuer_is_another_person(client, provider, configure):
    sign_on(Client())
    configure(ISSUER=f"{provider.url}/other")
    sign_on(client)
    assert who(client) == "planner-2"


def test_a_subject_alone_is_enough(client, provider):
    provider.claims = {"sub": "7"}
    sign_on(client)
    assert who(client) == "user"


def test_without_new_accounts_only_a_linked_one_gets_in(client, provider, configure, engineer):
    configure(NEW_ACCOUNTS="false")
    assert sign_on(client).status_code == 403
    owner = Client()
    try_password(owner, "engineer")
    assert "Linked" in owner.get(sign_on(owner, process="connect").url).text
    sign_on(client)
    assert (who(client), User.objects.count()) == ("engineer", 1)


def test_the_invitation_page_leads_through_the_provider_into_the_project(browse, provider):
    team = make_team()
    page = browse(None, invite(actor=team.facilitator, role="expert")[1])
    page.get_by_role("button", name="Continue with Plant login").click()
    expect(page.get_by_role("navigation", name="Project")).to_be_visible()
    assert team.project.members.get(user__username="planner").role == "expert"


def test_without_new_accounts_an_invitation_makes_exactly_one(client, provider, configure, team):
    configure(NEW_ACCOUNTS="false")
    _, link = invite(actor=team.facilitator, role="manager")
    assert sign_on(Client(), next="/join/guessed/").status_code == 403
    assert sign_on(client, next=link).url == f"/projects/{team.id}/"
    provider.claims["sub"] = "2"
    assert sign_on(Client(), next=link).status_code == 403
    assert (who(client), User.objects.count()) == ("planner", len(team.users) + 1)


def test_someone_known_to_the_provider_and_to_us_comes_back_to_the_invitation(client, provider, team):
    sign_on(Client())
    _, link = invite(actor=team.facilitator, role="expert")
    assert "Join as Line planner" in client.get(sign_on(client, next=link).url).text


@pytest.mark.parametrize(
    ("claims", "admitted"),
    [({}, "planner"), ({"email": "planner@notplant.example"}, None), ({"email_verified": False}, None)],
)
def test_domains_admit_only_verified_addresses(client, provider, configure, claims, admitted):
    configure(DOMAINS="works.example, Plant.example")
    provider.claims |= claims
    sign_on(client)
    assert (who(client), User.objects.exists()) == (admitted, bool(admitted))


@pytest.mark.parametrize("claims", [{"aud": "another-client"}, {"iss": "another-issuer"}, {"exp": 1}])
def test_an_identity_not_meant_for_us_now_is_refused(client, provider, claims):
    provider.claims |= claims
    assert (sign_on(client).status_code, User.objects.exists()) == (401, False)


def test_an_answer_meant_for_another_browser_is_refused(client, provider):
    assert client.get(callback_url(Client())).status_code == 401
    assert who(client) is None


def test_a_deactivated_account_stays_shut(client, provider):
    sign_on(Client())
    User.objects.update(is_active=False)
    assert (sign_on(client).url, who(client)) == ("/accounts/inactive/", None)


def test_a_provider_that_is_down_gets_an_explanation(client, provider, monkeypatch):
    monkeypatch.setattr(provider.RequestHandlerClass, "do_GET", lambda handler: handler.answer({}, 503))
    assert "did not finish" in client.post(START).text


def test_someone_who_came_by_single_sign_on_cannot_set_a_password(client, provider):
    sign_on(client)
    assert "no password here" in client.get("/accounts/password/", follow=True).text


def as_entra_id(provider, **optional_claims):
    """Its UserInfo has no username, and neither answer has `email_verified`."""
    provider.userinfo = {"sub": "1", "name": "Line planner", "given_name": "Line", "family_name": "planner"}
    provider.claims = {"sub": "1", "preferred_username": "planner@plant.example", **optional_claims}
    if "email" in optional_claims:
        provider.userinfo["email"] = optional_claims["email"]


def test_entra_id_names_people_though_it_gives_no_address(client, provider):
    as_entra_id(provider)
    sign_on(client)
    assert (who(client), User.objects.get().name) == ("planner@plant.example", "Line planner")


@pytest.mark.parametrize(
    ("claims", "admitted"),
    [
        ({"email": "Planner@Plant.example", "xms_edov": True}, True),
        ({"email": "planner@plant.example", "xms_edov": "1"}, True),
        ({"email": "planner@plant.example", "email_verified": True}, True),
        ({"email": "planner@plant.example", "xms_edov": False}, False),
        ({"email": "planner@plant.example", "xms_edov": "false"}, False),
        ({"email": "planner@plant.example"}, False),
        ({"email": "guest@supplier.example", "xms_edov": True}, False),
        ({"xms_edov": True}, False),
    ],
)
def test_domains_go_by_what_entra_id_says_in_the_id_token(client, provider, configure, caplog, claims, admitted):
    configure(DOMAINS="plant.example")
    as_entra_id(provider, **claims)
    for browser in (Client(), client):  # As a newcomer, and coming back.
        assert sign_on(browser).status_code == (302 if admitted else 403)
    assert list(User.objects.values_list("email", flat=True)) == ["planner@plant.example"] * admitted
    assert ("RISKPANEL_OIDC_DOMAINS refused" in caplog.text) != admitted


@pytest.mark.parametrize(
    ("id_token", "userinfo"),
    [
        ({"email": "guest@supplier.example", "email_verified": True}, {"email": "planner@plant.example"}),
        ({"email": "planner@plant.example"}, {"email": "guest@supplier.example", "email_verified": True}),
        ({"email": "planner@plant.example"}, {"email_verified": True}),
        ({"email": "planner@plant.example", "xms_edov": True}, {"email": "planner@plant.example", "email_verified": 0}),
    ],
)
def test_one_answer_cannot_vouch_for_the_others_address(client, provider, configure, id_token, userinfo):
    configure(DOMAINS="plant.example")
    provider.claims, provider.userinfo = {"sub": "1"} | id_token, {"sub": "1"} | userinfo
    assert (sign_on(client).status_code, User.objects.exists()) == (403, False)


def test_answers_about_two_people_are_refused(client, provider):
    provider.userinfo = provider.claims | {"sub": "2"}
    assert (sign_on(client).status_code, User.objects.exists()) == (401, False)


@pytest.mark.parametrize("verdict", [{}, {"email_verified": False}, {"xms_edov": True}])
def test_no_address_in_the_id_token_opens_an_existing_account(client, provider, engineer, verdict):
    as_entra_id(provider, email=engineer.email, preferred_username="engineer", **verdict)
    sign_on(client)
    assert who(client) == "engineer-2"


def test_keycloak_admits_an_address_once_it_is_verified(client, provider, configure):
    configure(ISSUER=f"{provider.url}/realms/plant", DOMAINS="plant.example")
    provider.userinfo = provider.claims | {"email_verified": False}
    provider.claims = provider.userinfo | {"aud": [CLIENT_ID, "account"], "azp": CLIENT_ID, "typ": "ID"}
    assert sign_on(client).status_code == 403
    provider.claims["email_verified"] = provider.userinfo["email_verified"] = True
    sign_on(client)
    assert who(client) == "planner"


def test_claims_of_the_wrong_shape_are_passed_over(client, provider):
    provider.claims = {"sub": "1", "preferred_username": ["a", "b"], "name": "Planner", "email": "no address"}
    sign_on(client)
    assert (who(client), User.objects.get().email) == ("Planner", "")


def test_the_log_says_why_an_id_token_was_refused(client, provider, caplog):
    provider.claims["iss"] = "https://login.test/another-tenant/v2.0"
    sign_on(client)
    assert "Invalid issuer" in caplog.text
