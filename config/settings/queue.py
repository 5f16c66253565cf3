"""Celery. Pending work is stored in the database and a message only wakes a worker, so the broker may lose messages."""

from config.settings import connections, variables
from config.settings.environment import CA_FILE, REDIS_URL

CELERY_BROKER_URL = connections.broker_url(REDIS_URL, CA_FILE) if REDIS_URL else "memory://localhost/"
if variables.secret("CELERY_BROKER_URL"):
    variables.warn("CELERY_BROKER_URL is set, and Celery goes by it instead of REDIS_URL. Unset it.")
CELERY_BROKER_TRANSPORT_OPTIONS = (
    {"socket_timeout": 5, "socket_connect_timeout": 2} if REDIS_URL else {"polling_interval": 0.05}
)
CELERY_WORKER_PREFETCH_MULTIPLIER = 4 if REDIS_URL else 0
CELERY_TASK_ROUTES = ["config.celery.route"]
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_HIJACK_ROOT_LOGGER = False

# Not the site's time zone, so that daylight saving time cannot delay a periodic task.
CELERY_TIMEZONE = "UTC"
# Each task finds its work in the database and is safe to run twice at once, so several schedulers may run.
CELERY_BEAT_SCHEDULE = {
    "rankings": {"task": "apps.computation.tasks.catch_up", "schedule": 10, "options": {"expires": 10}},
    "imports": {"task": "apps.exchange.tasks.catch_up", "schedule": 30, "options": {"expires": 30}},
    "webhooks": {"task": "apps.webhooks.tasks.catch_up", "schedule": 10, "options": {"expires": 10}},
    "notices": {"task": "apps.notices.tasks.catch_up", "schedule": 60, "options": {"expires": 60}},
    "sessions": {"task": "apps.accounts.tasks.clear_sessions", "schedule": 86400, "options": {"expires": 3600}},
    "submissions": {"task": "apps.core.tasks.forget_old_submissions", "schedule": 3600, "options": {"expires": 3600}},
}
# Arguments for the periodic tasks when a worker connects: it queues every stale job, even one that is not yet overdue.
CATCH_UP_ON_CONNECTING = {"rankings": {"everything": True}}
