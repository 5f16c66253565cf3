from celery import shared_task
from django.conf import settings

from apps.notices import outbox, sending


@shared_task
def send() -> None:
    if settings.MAIL_ENABLED and sending.send_due():
        outbox.send_soon()


@shared_task
def catch_up() -> None:
    sending.clear_old()
    if settings.MAIL_ENABLED:
        outbox.post_overdue()
    send()
