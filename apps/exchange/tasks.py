from celery import shared_task

from apps.exchange import jobs


@shared_task
def run_import(import_id: int) -> None:
    jobs.run(import_id)


@shared_task
def catch_up() -> None:
    jobs.catch_up()
