from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class OperationsConfig(AppConfig):
    name = "apps.operations"

    def ready(self) -> None:
        # Celery finds the tasks only in a worker, and the web server queues them by name.
        autodiscover_modules("tasks")
