from typing import Any

from django.core.management import CommandError, CommandParser

from apps.accounts.management.base import AccountCommand
from apps.accounts.models import User
from apps.accounts.services import tokens
from apps.core.errors import clean_text


class Command(AccountCommand):
    help = "Make an API token for an account, and print the token alone."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username", metavar="NAME")
        parser.add_argument("--read-only", action="store_true", help="let it change nothing")
        parser.add_argument("--project", type=int, metavar="ID", help="let it reach only this project")
        parser.add_argument("--days", type=int, default=tokens.DEFAULT_DAYS, help="its life (default: %(default)s)")
        parser.add_argument("--label", default="Command line", help="its name in the user's list of tokens")

    def handle(self, *arguments: Any, **options: Any) -> None:
        username = clean_text("username", options["username"])
        user = User.objects.filter(username__iexact=username, is_active=True).first()
        if not user:
            raise CommandError(f"There is no active account named {username}. `riskpanel adduser` makes one.")
        _, secret = tokens.make_token(
            user=user,
            name=options["label"],
            read_only=options["read_only"],
            project_id=options["project"],
            days=options["days"],
        )
        self.stdout.write(secret)
