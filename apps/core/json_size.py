"""How much a JSON text holds. The standalone commands use this, so it needs no settings."""

import re
from itertools import islice

# A text, to be passed over, or else a sign that a value follows. An open text runs to the end, so it is read only once.
_SIGN = re.compile(r'"(?:[^"\\]++|\\.)*+"?|([,{\[])', re.DOTALL)


def has_more_values(text: str, most: int) -> bool:
    """Counts without parsing, which can take 25 times the text's size in memory. `{}` and `[]` count twice."""
    if sum(map(text.count, ",{[")) <= most:
        return False
    signs = (found for found in _SIGN.finditer(text) if found[1])
    return next(islice(signs, most, None), None) is not None
