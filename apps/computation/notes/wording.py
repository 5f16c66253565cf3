from collections.abc import Sequence


def listed(texts: Sequence[str]) -> str:
    """A, B and C."""
    return " and ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))
