import smtplib
import ssl
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.mail import get_connection, send_mail
from django.core.management import CommandError
from django.core.management.commands import sendtestemail

ADVICE: list[tuple[type[Exception], str]] = [
    (ssl.SSLCertVerificationError, "If its certificate is from the plant's own authority, set RISKPANEL_CA_FILE."),
    (
        smtplib.SMTPAuthenticationError,
        "Check RISKPANEL_MAIL_USER and RISKPANEL_MAIL_PASSWORD. In .env, a password with a $ needs single quotes.",
    ),
    (smtplib.SMTPSenderRefused, "Check RISKPANEL_MAIL_FROM, and whether the server asks for RISKPANEL_MAIL_USER."),
    (smtplib.SMTPRecipientsRefused, "Check the address."),
    (ValueError, "Check the address."),
    (OSError, "Check RISKPANEL_MAIL_HOST, RISKPANEL_MAIL_PORT and RISKPANEL_MAIL_SECURITY."),
]


class Command(sendtestemail.Command):
    """Django's command, except that it says what happened."""

    missing_args_message = "Give an address to send to."

    def handle(self, *arguments: Any, **options: Any) -> None:
        if not settings.MAIL_ENABLED:
            raise CommandError("Mail is off, so nothing was sent. Set RISKPANEL_MAIL_HOST.")
        if not (addresses := list(filter(None, options["email"]))):
            raise CommandError(self.missing_args_message)
        server, connection = f"{settings.EMAIL_HOST}, port {settings.EMAIL_PORT}", get_connection()
        text = f"Mail from {settings.SITE_URL} reaches you."
        try:
            # One at a time, since a server's refusal of some of a message's addresses raises no error.
            for address in addresses:
                send_mail("A test from Riskpanel", text, None, [address], connection=connection)
                self.stdout.write(f"{server}, has taken the mail for {address}.")
        except (OSError, ValueError) as error:
            advice = next(words for kind, words in ADVICE if isinstance(error, kind))
            raise CommandError(f"Could not send to {address} through {server}: {error}\n{advice}") from error
        finally:
            with suppress(OSError):
                connection.close()
