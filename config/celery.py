import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
app = Celery("riskpanel")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# `shared_task` and `current_app` must find this app in every thread.
app.set_default()
