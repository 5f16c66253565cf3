from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError, call_command
from django.db import OperationalError, connection

from apps.accounts.models import User


class AccountCommand(BaseCommand):
    """Works before the site's first start, and reports a refusal without a traceback."""

    requires_system_checks = []

    def execute(self, *arguments: Any, **options: Any) -> Any:
        try:
            if User._meta.db_table not in connection.introspection.table_names():
                call_command("migrate", verbosity=0)
            return super().execute(*arguments, **options)
        except ValidationError as error:
            problems = (f"{field}: {' '.join(texts)}" for field, texts in error.message_dict.items())
            raise CommandError("\n".join(problems)) from None
        except OperationalError as error:
            raise CommandError(f"The database did not answer: {error}") from None
