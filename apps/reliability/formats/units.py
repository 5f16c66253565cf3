"""A table of units, from a file or pasted."""

from django.core.exceptions import ValidationError

from apps.core import limits
from apps.core.tables import Cell
from apps.reliability.formats.diagram import TOO_MANY, Json, check_unit, quoted
from apps.reliability.formats.table import Table, synonyms

KNOWN = synonyms(
    name="unit, name, unit name, component",
    failure="failure, probability, failure probability, failure possibility, probability of failure, q",
    a="a",
    a_inner="a'",
    b="b",
    c_inner="c'",
    c="c",
    membership="membership, μ, mu",
    upper_membership="upper membership, 1 − ν, 1 - v",
    line="line, ref, worksheet line",
    description="description",
)
VERTICES = ("a", "a_inner", "b", "c_inner", "c")
HEIGHTS = ("membership", "upper_membership")
SHAPES = (["failure"], ["b"], ["a", "b", "c"], ["a_inner", "b", "c_inner"], list(VERTICES))
# Without a header, the number of cells after the name says what they are.
BY_POSITION = {1: ("failure",), 3: ("a", "b", "c"), 5: VERTICES, 7: (*VERTICES, *HEIGHTS)}
ADVICE = "Give each unit's name, then one probability, the vertices a, b, c, or the vertices a, a′, b, c′, c."


def read_units(data: bytes, filename: str) -> tuple[dict[str, Json], list[str]]:
    """The units by name, and warnings."""
    table = Table(data, filename, KNOWN)
    if unread := [title for column, title in enumerate(table.titles) if title and column not in table.columns.values()]:
        table.warnings.append(f"Columns not read: {', '.join(map(quoted, unread[:10]))}.")
    units: dict[str, Json] = {}
    for number, row in table.rows():
        if table.header is None:
            table.columns = _by_position(row)
        name = table.text(row, "name")
        if name in units:
            table.report(number, None, f"Unit {quoted(name)} is defined twice.")
        elif unit := _unit(table, number, row, name):
            units[name] = unit
        if len(units) > limits.DIAGRAM_UNITS:
            raise ValidationError(TOO_MANY)
    table.refuse_problems()
    if not units:
        raise ValidationError(f"The table has no units. {ADVICE}")
    return units, table.warnings


def _by_position(row: list[Cell]) -> dict[str, int]:
    filled = [column for column, cell in enumerate(row) if cell != ""]
    keys = ("name", *BY_POSITION.get(filled[-1] - filled[0], ()))
    return {key: column for column, key in enumerate(keys, filled[0])}


def _unit(table: Table, number: int, row: list[Cell], name: str) -> Json | None:
    reported = len(table.problems)
    read = {
        key: table.number(number, table.columns[key])
        for key in ("failure", *VERTICES, *HEIGHTS)
        if key in table.columns
    }
    if len(table.problems) > reported:
        return None
    given = [key for key, value in read.items() if value is not None and key not in HEIGHTS]
    if given not in SHAPES:
        table.report(number, None, ADVICE)
        return None
    unit = {key: read[key] for key in HEIGHTS if read.get(key) is not None}
    texts = {key: table.text(row, key) for key in ("line", "description")}
    try:
        return check_unit(name, {"failure": [read[key] for key in given], **unit, **texts})
    except ValidationError as error:
        table.report(number, None, f"Unit {quoted(name)}: {' '.join(error.messages)}")
        return None
