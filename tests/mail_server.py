"""A mail server on loopback that asks for a password, over TLS if it is given a context."""

from contextlib import contextmanager

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.drill.servers import free_port

USER, PASSWORD = "qualität", "$Schlüssel 鍵"


class Inbox(list):
    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("unknown@"):
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.extend(envelope.rcpt_tos)
        return "250 OK"


def _check(server, session, envelope, mechanism, given):
    return AuthResult(success=(given.login, given.password) == (USER.encode(), PASSWORD.encode()), handled=False)


@contextmanager
def mail_server(security="none", tls=None, **options):
    """Gives the addresses that it has taken mail for, and the variables of a site that uses it."""
    encryption = {"none": {}, "starttls": {"tls_context": tls, "require_starttls": True}, "tls": {"ssl_context": tls}}
    options |= {"authenticator": _check, "auth_required": True, "auth_require_tls": False, **encryption[security]}
    server = Controller(inbox := Inbox(), "127.0.0.1", free_port(), server_hostname="mail.test", **options)
    server.start()
    variables = {
        "HOST": "127.0.0.1",
        "PORT": str(server.port),
        "SECURITY": security,
        "FROM": "Qualität <fmea@plant.example>",
        "USER": USER,
        "PASSWORD": PASSWORD,
    }
    try:
        yield (
            inbox,
            {f"RISKPANEL_MAIL_{name}": value for name, value in variables.items()}
            | {"RISKPANEL_URL": "https://fmea.plant.example"},
        )
    finally:
        server.stop()
