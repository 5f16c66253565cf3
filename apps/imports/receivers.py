from typing import Any

from django.dispatch import receiver

from apps.imports.reading.labels import read_label
from apps.imports.reading.verdicts import is_verdict
from apps.worksheets.signals import judge_characteristic


@receiver(judge_characteristic)
def is_a_verdict(text: str, **signal: Any) -> bool:
    """The heading that it was imported under is not stored, so it is judged as a cell under "Class"."""
    return is_verdict(read_label("Class"), [text])
