import sys
from getpass import getpass
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser

from apps.accounts.management.base import AccountCommand
from apps.accounts.services import create_user, entry


def _read_password(from_stdin: bool) -> str | None:
    if from_stdin:
        return sys.stdin.readline().rstrip("\r\n")
    if not sys.stdin.isatty():
        return None
    password = getpass("Password (leave empty for a link that sets one): ")
    if password and getpass("Password again: ") != password:
        raise CommandError("The two passwords differ.")
    return password or None


class Command(AccountCommand):
    help = "Make an account. Given no password, it prints a one-time link at which the user chooses one."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username", metavar="NAME")
        parser.add_argument("--admin", action="store_true", help="let this user manage accounts")
        parser.add_argument("--password-stdin", action="store_true", help="read the password from standard input")
        parser.add_argument("--full-name", default="")
        parser.add_argument("--email", default="")

    def handle(self, *arguments: Any, **options: Any) -> None:
        password = _read_password(options["password_stdin"])
        user = create_user(
            username=options["username"],
            password=password,
            name=options["full_name"],
            email=options["email"],
            admin=options["admin"],
        )
        self.stdout.write(f"Made the {'administrator' if user.is_superuser else 'account'} {user.username}.")
        if password is None:
            self.stdout.write(f"Choose its password at {settings.SITE_URL}{entry.password_path(user)}")
