from typing import Any

from django.core.management import BaseCommand

from apps.operations import preparation
from apps.operations.demo import accounts, loading


class Command(BaseCommand):
    help = "Loads the case studies, unless they are there, and prints the demo's sign-ins."

    def handle(self, **options: Any) -> None:
        with preparation.schema_lock():
            preparation.migrate()
            loading.load()
        self.stdout.write("\n".join(accounts.sign_ins()))
