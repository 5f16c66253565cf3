"""Steps that convert a parsed document from each format to the next, in place. Its arrays are NumPy's already.

A step deals in JSON names only, and imports no dataclass, so that later changes to the code cannot alter it.
"""

from collections.abc import Callable
from copy import deepcopy
from typing import Any

import numpy as np

Json = dict[str, Any]

# The fields that a format 1 document may lack, by the path of their object, each with the value that is true of such
# a document. "*" stands for every entry of a list or an object.
_MISSING_FROM_FORMAT_1: dict[str, Json] = {
    "": {
        "untreated": None,
        "structure": {"elements": [], "functions": [], "modes": [], "effects": [], "causes": []},
        "effect_ratings": {},
        "effect_agreed": [],
    },
    "project": {"kind": "classic", "header": {}},
    "links.*.source": {"id": 0},
    "links.*.target": {"id": 0},
    "agreed.*": {"challenged": False},
    "actions.reasons.*": {"lapsed": False},
    "results": {"rounded": None, "effect_severities": {}, "severe_effects": []},
    "results.pooled": {"highest_severity": None},
    "results.firmness": {"obstacle": "", "caution": "", "one_rater": None, "decisive_known": True},
    "results.firmness.across_alpha.low": {"tying": []},
    "results.firmness.across_alpha.high": {"tying": []},
    "results.firmness.resampled": {"firm": 0.9, "contending": 0.1, "drawn": "experts"},
}


def _objects_at(content: Json, path: str) -> list[Json]:
    """The objects at a dotted path. There are none below a null."""
    found: list[Any] = [content]
    for name in filter(None, path.split(".")):
        if name == "*":
            found = [entry for parent in found for entry in (parent.values() if isinstance(parent, dict) else parent)]
        else:
            found = [parent[name] for parent in found if parent[name] is not None]
    return found


def _add_missing(content: Json, missing: dict[str, Json]) -> None:
    for path, values in missing.items():
        for found in _objects_at(content, path):
            found.update({name: deepcopy(value) for name, value in values.items() if name not in found})


def _verbatim(text: str) -> Json | None:
    """A sentence that is shown exactly as it was stored."""
    return {"key": "verbatim", "values": {"text": text}} if text else None


def _format_1_to_2(content: Json) -> None:
    _add_missing(content, _MISSING_FROM_FORMAT_1)
    lines = content["lines"]
    no_ids = np.zeros_like(lines["ids"])
    lines.update(mode_ids=no_ids, cause_ids=no_ids, effect_ids=no_ids)
    headings = dict.fromkeys(heading for _, cells in lines["extra"] for heading, _ in cells)
    content["own_columns"] = [{"id": 0, "name": heading, "shown_blind": False} for heading in headings]
    for path, names in (("results.methods.*", ("title", "explanation")), ("results.firmness", ("obstacle", "caution"))):
        for found in _objects_at(content, path):
            found.update({f"{name}_sentence": _verbatim(found[name]) for name in names})
    for results in _objects_at(content, "results"):
        results["worst_effects"] = no_ids
        results["obstacle_sentences"] = {method: _verbatim(text) for method, text in results["obstacles"].items()}


# By the format that the step starts from.
UPGRADES: dict[int, Callable[[Json], None]] = {1: _format_1_to_2}
