from django.apps import AppConfig


class ImportsConfig(AppConfig):
    name = "apps.imports"
    # Released tables, migrations and backups go by this name.
    label = "exchange"

    def ready(self) -> None:
        from apps.imports import receivers  # noqa: F401
