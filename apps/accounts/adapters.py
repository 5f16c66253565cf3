"""Where allauth departs from its defaults."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from django.contrib import messages
from django.http import HttpRequest

MESSAGES = {
    "account/messages/logged_in.txt": None,
    "account/messages/password_changed.txt": "Your password is changed, and your other browsers are signed out.",
    "mfa/messages/totp_activated.txt": "Two-step sign-in is on.",
    "mfa/messages/recovery_codes_generated.txt": None,
    "mfa/messages/totp_deactivated.txt": "Two-step sign-in is off.",
    "socialaccount/messages/account_connected.txt": "You can now use single sign-on for this account.",
    "socialaccount/messages/account_connected_other.txt": "That identity already belongs to another account here.",
}


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "username_password_mismatch": "The username or the password is wrong.",
        "too_many_login_attempts": "Too many failed attempts. Wait five minutes, then try again.",
        "enter_current_password": "That is not your current password.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def add_message(
        self, request: HttpRequest, level: int, message_template: str | None = None, *arguments: Any, **options: Any
    ) -> None:
        if message_template not in MESSAGES:
            super().add_message(request, level, message_template, *arguments, **options)
        elif text := MESSAGES[message_template]:
            messages.add_message(request, level, text)

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """allauth's own key includes the Host header, so each port number named there would earn more guesses."""
        return credentials.get("username", "").upper().lower()
