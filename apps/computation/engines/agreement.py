"""How far a panel agrees on one factor."""

import numpy as np

from apps.computation.engines.arrays import Floats


def ordinal_alpha(ratings: Floats) -> float | None:
    """Krippendorff's ordinal alpha: (seats, subjects), NaN for no rating.

    None where it is undefined: no subject has two ratings, or all those ratings are the same.
    """
    present = ~np.isnan(ratings)
    present &= present.sum(axis=0) > 1
    _, level, counts = np.unique(ratings[present], return_inverse=True, return_counts=True)
    if len(counts) < 2:
        return None
    # The ordinal distance between two levels is the squared difference of their mid-ranks.
    midranks = (np.cumsum(counts) - counts / 2)[level]
    _, subject, raters = np.unique(np.nonzero(present)[1], return_inverse=True, return_counts=True)
    within = np.bincount(subject, (midranks - (np.bincount(subject, midranks) / raters)[subject]) ** 2)
    observed = (within * raters / (raters - 1)).sum() / len(midranks)
    return float(1 - observed / midranks.var(ddof=1))
