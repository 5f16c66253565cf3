from typing import Any

from django.dispatch import receiver

from apps.computation import jobs
from apps.computation.analysis.causes import describe_loop
from apps.computation.analysis.job import KIND, compute_analysis
from apps.computation.engines.owga_dematel import singular_loop
from apps.computation.loading import load
from apps.core.errors import invalid
from apps.worksheets.links.signals import loop_closed
from apps.worksheets.models import Link

jobs.KINDS[KIND] = compute_analysis


@receiver(loop_closed)
def refuse_a_singular_loop(link: Link, **signal: Any) -> None:
    inputs = load(link.project_id)
    if link.source in (loop := singular_loop(inputs.pooled)):
        raise invalid(
            "strength",
            f"This link closes the loop {describe_loop(inputs.project, inputs.pooled, loop)}, which would pass on all "
            "it receives, so influence in it would have no limit. Choose a weaker link, or leave it out.",
        )
