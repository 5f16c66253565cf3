"""Checks a project's header, and words it for pages and exports."""

import re
from collections.abc import Mapping
from datetime import date

from django.core.exceptions import ValidationError
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from apps.core.errors import clean_text
from apps.projects.kinds.header import HeaderField
from apps.projects.kinds.kind import Kind


def header_texts(kind: Kind, header: Mapping[str, str]) -> dict[str, str]:
    """Every field of the kind by key, as stored. An empty one is ""."""
    return {field.key: header.get(field.key, "") for field in kind.header}


def header_rows(kind: Kind, header: Mapping[str, str]) -> list[tuple[str, str]]:
    """Every field's label and text, in the form's order, with dates written out. An empty one has the text ""."""
    rows = []
    for field in kind.header:
        text = header.get(field.key, "")
        rows.append((str(field.label), date_format(date.fromisoformat(text)) if text and field.is_date else text))
    return rows


def _is_date(text: str) -> bool:
    try:
        date.fromisoformat(text)
    except ValueError:
        return False
    # Python also reads other ISO forms, such as 2027-W01-1.
    return bool(re.fullmatch(r"\d{4}-\d\d-\d\d", text))


def _clean_value(field: HeaderField, value: str | date | None) -> str:
    text = clean_text("header", str(value or ""), limit=field.limit)
    if text and field.is_date and not _is_date(text):
        raise ValidationError(_("Give a date as YYYY-MM-DD."))
    return text


def clean_header(kind: Kind, values: Mapping[str, str | date | None]) -> dict[str, str]:
    """The values as they are stored, with "" for one to clear. Refuses with every key that is at fault."""
    fields = {field.key: field for field in kind.header}
    cleaned, problems = {}, []
    for key, value in values.items():
        if key not in fields:
            names = {"key": key[:40].encode(errors="replace").decode(), "keys": ", ".join(fields)}
            problems.append(_("The header has no field “%(key)s”. Its fields are %(keys)s.") % names)
            continue
        try:
            cleaned[key] = _clean_value(fields[key], value)
        except ValidationError as error:
            problems += [f"{key}: {message}" for message in error.messages]
    if problems:
        raise ValidationError({"header": problems})
    return cleaned
