from celery import shared_task

from apps.core.submissions.once import forget_old


@shared_task
def forget_old_submissions() -> None:
    forget_old()
