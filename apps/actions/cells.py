"""What the words in a spreadsheet's action columns mean. What is not certain is not guessed."""

import re
from datetime import date, datetime

from apps.actions.models import Status

_STATUSES = {
    Status.OPEN: "open|new|planned|not started|to do|todo|pending|decision pending|0 ?%|offen|ouvert|abiert[ao]",
    Status.IN_PROGRESS: (
        r"in[ _-]progress|in process|ongoing|on-going|started|under ?way|wip|implementation pending|[1-9]\d? ?%"
        "|in arbeit|in bearbeitung|en cours|en curso"
    ),
    Status.DONE: "done|closed|completed?|finished|implemented|100 ?%|erledigt|abgeschlossen|terminée?|cerrad[ao]",
    Status.CANCELLED: (
        "cancell?ed|dropped|discarded|rejected|withdrawn|not implemented|abandoned|declined|obsolete"
        "|won['’]?t (do|fix)|will not (do|fix)|verworfen|annulée?|abandonnée?|cancelad[ao]"
    ),
}
_NOTHING = re.compile(
    r"[\W_]*((none|nil|n[/.]?a|no|not|keine|tb[abcd]|to be (determined|defined|decided|confirmed|advised))"
    r"( further| additional)?( recommended| corrective)?( actions?| recommendations?)?( is| are)?( yet| currently)?"
    r"( required| needed| necessary| applicable| recommended| planned| identified| taken)?"
    r"( yet| at this time| at present| at the moment| for now| currently)?)?[\W_]*",
    re.IGNORECASE,
)
_REASON = re.compile(
    r"(?:none|no action)(?: required| needed| \(lapsed\))?\s*(?::|\s[-–—]\s)\s*(\S.*)", re.IGNORECASE | re.DOTALL
)
_VALUE = re.compile(r"(\w+) ([0-9]+(?:\.[0-9]+)?)")
_DAY_FORMATS = (
    *("%Y-%m-%d", "%Y-%m-%d %H:%M:%S", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y"),
    *("%m/%d/%y", "%d-%m-%Y", "%m-%d-%Y", "%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%d-%b-%y", "%b %d, %Y", "%B %d, %Y"),
)


def says_nothing(text: str) -> bool:
    """ "None", "n/a", a dash: neither an action nor a reason for having none."""
    return len(text) < 80 and bool(_NOTHING.fullmatch(text))


def read_reason(text: str) -> str:
    """The reason in "No action: …", or else ""."""
    found = _REASON.fullmatch(text)
    return found[1] if found else ""


def read_values(text: str) -> dict[str, float] | None:
    """By factor, from "O 2, D 4.5"."""
    found = [_VALUE.fullmatch(part.strip()) for part in text.split(",")]
    return {pair[1]: float(pair[2]) for pair in found if pair} if all(found) else None


def read_status(text: str) -> str | None:
    words = " ".join(text.casefold().split()).rstrip(".")
    return next((status.value for status, pattern in _STATUSES.items() if re.fullmatch(pattern, words)), None)


def read_day(text: str) -> date | None:
    """None for 03/04/2025 too, which is one day in Britain and another in America."""
    days = set()
    for form in _DAY_FORMATS:
        try:
            days.add(datetime.strptime(text, form).date())  # noqa: DTZ007
        except ValueError:
            continue
    return days.pop() if len(days) == 1 else None
