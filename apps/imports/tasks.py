from celery import shared_task

from apps.imports import jobs


# The names are those of released versions, whose messages may still be in the queue.
@shared_task(name="apps.exchange.tasks.run_import")
def run_import(import_id: int) -> None:
    jobs.run(import_id)


@shared_task(name="apps.exchange.tasks.catch_up")
def catch_up() -> None:
    jobs.catch_up()
