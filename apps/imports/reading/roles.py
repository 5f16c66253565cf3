"""What a column can be taken for."""

from dataclasses import dataclass

from apps.core.tables import column_letter
from apps.imports.reading.labels import FACTORS
from apps.projects.kinds.columns import COLUMNS

LINE_ROLES = {column.role: column.heading for column in COLUMNS.values()} | {"ref": "Reference"}
ACTION_ROLES = {
    "action": "Recommended action",
    "prevention_action": "Prevention action",
    "detection_action": "Detection action",
    "owner": "Action's owner",
    "due": "Action's due date",
    "status": "Action's status",
    "evidence": "Action taken, or evidence",
    "completed": "Action's completion date",
    "applies_to": "Whether the action is on the cause",
    "targets": "Action's target ratings",
    "before": "Ratings before the action",
}
# These go with a factor.
FACTOR_ROLES = {
    "rating": "Rating",
    "agreed": "Agreed value",
    "pooled": "Panel's mean",
    "revised": "Rating after action",
    "comment": "Reason for the rating",
}
OTHER_ROLES = {
    "expert": "Expert's name",
    "weight": "Expert's weight",
    "rpn": "RPN, to check against",
    "keep": "Keep as it is",
    "ignore": "Leave out",
}
ROLES = LINE_ROLES | FACTOR_ROLES | ACTION_ROLES | OTHER_ROLES
TEXT_ROLES = {*LINE_ROLES, *ACTION_ROLES}

PATH_SEPARATOR = " › "


@dataclass(frozen=True)
class Role:
    kind: str
    # The factor's key; or, for "keep", the name to keep the column under.
    name: str = ""
    seat: str = ""

    @classmethod
    def parse(cls, text: str) -> "Role":
        """From "cause", "S", "S@Quality", "revised:O" or "rating:Cost". Raises ValueError."""
        head, _, seat = text.partition("@")
        kind, _, name = (part.strip() for part in head.partition(":"))
        if kind.upper() in FACTORS and not name:
            kind, name = "rating", kind.upper()
        if kind not in ROLES:
            raise ValueError(f"“{text[:40]}” is not a role. Use S, O, D or one of: {', '.join(ROLES)}.")
        if kind in FACTOR_ROLES and kind != "comment" and not name:
            raise ValueError(f"“{kind}” needs a factor, as in {kind}:S.")
        return cls(kind, name.upper() if kind != "keep" and name.upper() in FACTORS else name, seat.strip())

    def __str__(self) -> str:
        return self.kind + (self.name and f":{self.name}") + (self.seat and f"@{self.seat}")


KEEP, IGNORE = Role("keep"), Role("ignore")


@dataclass
class Column:
    index: int
    label: str
    role: Role
    # Its first few values.
    samples: tuple[str, ...] = ()

    @property
    def letter(self) -> str:
        return column_letter(self.index)


def join_path(names: list[str] | tuple[str, ...]) -> str:
    """An item under its parents, in one cell."""
    return PATH_SEPARATOR.join(name.replace("›", "››") for name in names)


def split_path(text: str) -> tuple[str, ...]:
    return tuple(name.strip().replace("››", "›") for name in text.split(PATH_SEPARATOR) if name.strip())
