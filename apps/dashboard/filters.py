"""Narrows a ranking, for the page and the route alike. Ranks stay those of the whole project."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from apps.computation.engines.action_priority import CLASSES
from apps.computation.engines.arrays import Bools, Ints
from apps.computation.engines.ranking import Ranking
from apps.computation.selectors import RankingSource


class Selection(NamedTuple):
    ranked: Ints  # in rank order
    unrated: Ints  # in worksheet order


def select(
    source: RankingSource,
    ranking: Ranking,
    *,
    item: str = "",
    priorities: Collection[str] = (),
    severe: bool = False,
    among: Bools | None = None,
    top: int | None = None,
) -> Selection:
    """`top` keeps the first so many that pass the other filters, and any that tie with the last of them."""
    passing = source.of_item(item) if item else np.ones(len(ranking.ranks), dtype=bool)
    if priorities:
        passing = passing & np.isin(ranking.priorities, [CLASSES.index(letter) for letter in priorities])
    if severe:
        passing = passing & ranking.severe
    if among is not None:
        passing = passing & among
    ranked = ranking.order[passing[ranking.order]]
    if top and len(ranked) > top:
        ranked = ranked[ranking.ranks[ranked] <= ranking.ranks[ranked[top - 1]]]
    return Selection(ranked, ranking.unrated[passing[ranking.unrated]])
