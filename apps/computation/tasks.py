from celery import shared_task

from apps.computation import jobs


@shared_task
def recompute(project_id: int, kind: str) -> None:
    jobs.run(project_id, kind)


@shared_task
def catch_up(everything: bool = False) -> None:
    jobs.catch_up(everything=everything)
