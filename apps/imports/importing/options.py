from collections.abc import Mapping
from dataclasses import dataclass, field

# The seat of ratings that name no expert.
DEFAULT_SEAT = "Imported"


@dataclass(frozen=True)
class Options:
    """A user's corrections, as plain JSON. What is left empty is worked out from the file."""

    sheet: str = ""
    scale: str = ""
    encoding: str = ""
    # The header's last row, counted from 1.
    header_row: int | None = None
    # {"C": "S", "D": "cause"}
    columns: Mapping[str, str] = field(default_factory=dict)
    # Whether a blank may mean "same as above".
    fill_down: bool = True
    # The name of the seat that takes the ratings, where the file has one set.
    seat: str = ""
    # False adds every row as a new line.
    update: bool = True
