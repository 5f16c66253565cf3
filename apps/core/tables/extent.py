"""How large a sheet may be. A sheet is held as a full rectangle, so one far cell in a tiny file could fill memory."""

from django.core.exceptions import ValidationError

from apps.core.tables.cells import Rows, address

ROWS = 1_048_576
COLUMNS = 2_000
CELLS = 30_000_000
# Beyond these, a file must have a byte for each cell of its rectangles.
FREE_CELLS = 1_000_000


class Allowance:
    """The cells that the sheets of one file may span together."""

    def __init__(self, size: int) -> None:
        self.limit = self.left = min(CELLS, FREE_CELLS + size)

    def check(self, name: str, height: int, width: int) -> None:
        if height > ROWS:
            limit = f"{ROWS:,} rows"
        elif width > COLUMNS:
            limit = f"{COLUMNS:,} columns"
        elif height * width > self.left:
            limit = f"{self.limit:,} cells for a file of this size"
        else:
            return
        raise ValidationError(
            f"“{name}” reaches to cell {address(height - 1, min(width, 18_278) - 1)}, which is past the limit of "
            f"{limit}. Delete the rows and columns beyond the table."
        )

    def spend(self, name: str, height: int, width: int) -> None:
        self.check(name, height, width)
        self.left -= height * width

    def rectangle(self, name: str, rows: Rows) -> Rows:
        """Cuts the empty rows and columns off the ends, and pads what is left to one width."""
        for row in rows:
            while row and row[-1] == "":
                row.pop()
        while rows and not rows[-1]:
            rows.pop()
        width = max(map(len, rows), default=0)
        self.spend(name, len(rows), width)
        for row in rows:
            row.extend([""] * (width - len(row)))
        return rows
