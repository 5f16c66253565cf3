from celery import shared_task

from apps.webhooks import sending


@shared_task
def send() -> None:
    sending.send_due()


@shared_task
def catch_up() -> None:
    sending.forget_old()
    sending.send_due()
