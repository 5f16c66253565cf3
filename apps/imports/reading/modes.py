"""Tells which rows are of one failure mode. That decides their S, where a line takes its mode's worst effect."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

from django.utils.translation import gettext as _

from apps.imports.reading.labels import wording
from apps.imports.reading.results import Reading, quoted, rows_named, some

# A failure mode's item, function and name.
Mode = tuple[str, str, str]


def join_modes(reading: Reading, modes: Sequence[Mode], others: Iterable[Mode] = ()) -> tuple[list[Mode], list[str]]:
    """Takes each line's mode as the file has it, and those of the project's other lines. Returns them with warnings.

    A mode is spelt as it first was. One without a function joins the mode of that name in the same item.
    """
    worded = cache(wording)
    # By item and name, and then by function.
    spellings: dict[tuple[str, str], dict[str, Mode]] = defaultdict(dict)
    for mode in (*others, *modes):
        spellings[worded(mode[0]), worded(mode[2])].setdefault(worded(mode[1]), mode)
    above: dict[tuple[str, str], Mode] = {}
    settled, joined, apart = [], defaultdict(list), defaultdict(list)
    for record, mode in zip(reading.records, modes, strict=True):
        key = worded(mode[0]), worded(mode[2])
        meant, unsure = spellings[key][worded(mode[1])], False
        if mode[1]:
            above[key] = meant
        elif with_function := [other for other in spellings[key].values() if other[1]]:
            unsure = key not in above and len(with_function) > 1
            meant = above.get(key, with_function[0])
        if meant != mode and (unsure or reading.literal):
            apart[mode[2]].append(record.row)
            meant = mode
        elif meant != mode:
            joined[meant[2]].append(record.row)
        settled.append(meant)
    warnings = []
    if joined:
        message = _("Read as one failure mode with its namesake, despite a blank function or the spelling: %(list)s.")
        warnings.append(message % {"list": _listed(joined)})
    if apart:
        message = _(
            "Kept apart from a failure mode of the same name by a blank function or the spelling, so the two do not "
            "share their effects and S: %(list)s."
        )
        warnings.append(message % {"list": _listed(apart)})
    return settled, warnings


def _listed(rows: dict[str, list[int]]) -> str:
    return some((_("%(mode)s in %(rows)s") % {"mode": quoted(n), "rows": rows_named(rows[n])} for n in rows), 20, "; ")
