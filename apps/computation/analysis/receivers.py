from typing import Any

import numpy as np
from django.dispatch import receiver

from apps.computation.analysis.causes import describe_loop
from apps.computation.engines.arrays import Ints
from apps.computation.engines.owga_dematel import METHOD, singular_loop
from apps.computation.engines.ranking import rank_lines
from apps.computation.loading import load
from apps.computation.notes.causes import cause_notes
from apps.core.errors import invalid
from apps.worksheets.links.signals import explain_link, loop_closed
from apps.worksheets.models import Link
from apps.worksheets.selectors import line_texts


@receiver(loop_closed)
def refuse_a_singular_loop(link: Link, **signal: Any) -> None:
    inputs = load(link.project_id)
    if link.source in (loop := singular_loop(inputs.pooled)):
        raise invalid(
            "strength",
            f"This link closes the loop {describe_loop(inputs.project, inputs.pooled, loop)}, which would pass on all "
            "it receives, so influence in it would have no limit. Choose a weaker link, or leave it out.",
        )


@receiver(explain_link)
def say_if_causes_are_moved(link: Link, **signal: Any) -> list[str]:
    """The stored result does not have the link yet, so this ranks the causes itself."""
    inputs = load(link.project_id)
    pooled, settings = inputs.pooled, inputs.settings
    at_its_ends = np.isin(pooled.causes, [link.source, link.target]) | (pooled.modes == link.source)
    lines = np.flatnonzero(pooled.rated & at_its_ends)
    if not len(lines) or METHOD.obstacle(pooled):
        return []

    def texts(lines: Ints) -> list[dict[str, Any]]:
        ids = inputs.line_ids[lines].tolist()
        found = line_texts(inputs.project, ids)
        return [found[pk] for pk in ids]

    ranking = rank_lines(pooled, METHOD, settings.alpha, settings.options)
    scales = {factor.key: factor.scale for factor in inputs.factors}
    notes = cause_notes(ranking, settings.operator, scales, texts, line=lines)
    return notes.sentences if notes.link_sentences else []
