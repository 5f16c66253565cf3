import io

import pytest
from django.core.management import CommandError, call_command

from tests.mail_server import mail_server
from tests.variables import read_settings, use_settings

pytestmark = pytest.mark.filterwarnings("ignore:Requiring AUTH while not requiring TLS", "ignore:Session.login_data")


@pytest.fixture
def send(settings, tmp_path):
    def run(variables, *addresses):
        use_settings(settings, read_settings(tmp_path, **variables), "EMAIL_", "MAIL_", "DEFAULT_FROM")
        call_command("sendtestemail", *addresses or ["planner@plant.example"], stdout=(output := io.StringIO()))
        return output.getvalue()

    return run


def test_without_a_host_it_says_that_nothing_was_sent(send):
    with pytest.raises(CommandError, match=r"nothing was sent\. Set RISKPANEL_MAIL_HOST"):
        send({})


@pytest.mark.parametrize("withheld", ["PLAIN", "LOGIN"])
def test_the_user_and_the_password_need_not_be_ascii(send, withheld):
    with mail_server(auth_exclude_mechanism=[withheld]) as (inbox, variables):
        assert "has taken the mail for planner@plant.example" in send(variables)
    assert inbox == ["planner@plant.example"]


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ({"RISKPANEL_MAIL_PASSWORD": "Schlüssel"}, "needs single quotes"),
        ({"RISKPANEL_MAIL_USER": "fmea", "RISKPANEL_MAIL_PASSWORD": "wrong"}, "needs single quotes"),
        ({"RISKPANEL_MAIL_USER": ""}, "whether the server asks for RISKPANEL_MAIL_USER"),
        ({"RISKPANEL_MAIL_SECURITY": "starttls"}, "RISKPANEL_MAIL_SECURITY"),
        ({"RISKPANEL_MAIL_SECURITY": "tls"}, "RISKPANEL_MAIL_SECURITY"),
    ],
)
def test_a_failure_names_the_setting_to_look_at(send, change, advice):
    with mail_server() as (inbox, variables), pytest.raises(CommandError, match=advice):
        send(variables | change)
    assert inbox == []


@pytest.mark.parametrize("address", ["unknown@plant.example", "two@at@signs"])
def test_one_bad_address_among_several_is_named(send, address):
    with mail_server() as (inbox, variables), pytest.raises(CommandError, match=f"Could not send to {address}"):
        send(variables, "planner@plant.example", address)
    assert inbox == ["planner@plant.example"]
