"""A user's own word on what columns hold, as the command, the API and the page pass it."""

import re
from collections.abc import Mapping

from django.core.exceptions import ValidationError

from apps.core.tables import column_index
from apps.imports.reading.roles import Role


def read_mapping(mapping: Mapping[str, str]) -> dict[int, Role]:
    """From {"C": "S", "D": "cause"}."""
    roles, problems = {}, []
    for letter, role in mapping.items():
        try:
            if not re.fullmatch("[A-Za-z]{1,3}", letter):
                raise ValueError(f"“{letter[:40]}” is not a column's letter.")
            roles[column_index(letter)] = Role.parse(role)
        except ValueError as error:
            problems.append(str(error))
    if problems:
        raise ValidationError({"columns": problems})
    return roles
