import os
import sys
from typing import Any

from celery import Celery
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
_path = list(sys.path)
app = Celery("riskpanel")
# Celery has put the working directory first, where a user's own files would stand in for our modules.
sys.path[:] = _path
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# `shared_task` and `current_app` must find this app in every thread.
app.set_default()


def queue_name() -> str:
    """Named for the database, so that sites which share a Redis database do not take each other's messages."""
    return f"riskpanel.{settings.DATABASES['default']['NAME']}"


def route(*task: Any, **options: Any) -> dict[str, str]:
    return {"queue": queue_name()}
