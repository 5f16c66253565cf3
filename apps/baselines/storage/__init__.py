"""Stores a snapshot as one JSON document, whose SHA-256 is the baseline's hash.

`layout` declares the current format, using the building blocks in `codecs`. Stored documents are never rewritten, so
`upgrades` converts an older one in memory each time that it is read.
"""

import json

from django.utils.translation import gettext as _

from apps.baselines.storage import codecs
from apps.baselines.storage.layout import FORMAT, SNAPSHOT
from apps.baselines.storage.upgrades import UPGRADES
from apps.projects.kinds import KINDS
from apps.projects.kinds.columns import COLUMNS
from apps.snapshots.snapshot import Snapshot


class Unreadable(Exception):
    """A stored document cannot be opened. The message tells the user why."""


def encode(snapshot: Snapshot) -> bytes:
    document = {"format": FORMAT, "content": snapshot}
    return json.dumps(
        document, default=codecs.to_json, ensure_ascii=False, allow_nan=False, separators=(",", ":")
    ).encode()


def decode(document: bytes) -> Snapshot:
    parsed = json.loads(document, object_hook=codecs.parse_array)
    if parsed["format"] > FORMAT:
        message = _("It was frozen by a later release, in format %(format)s. Upgrade Riskpanel.")
        raise Unreadable(message % {"format": parsed["format"]})
    for older in range(parsed["format"], FORMAT):
        UPGRADES[older](parsed["content"])
    snapshot: Snapshot = SNAPSHOT.read(parsed["content"])
    if snapshot.project.kind_key not in KINDS:
        message = _("It is of the kind “%(kind)s”, which came with a later release. Upgrade Riskpanel.")
        raise Unreadable(message % {"kind": snapshot.project.kind_key})
    # A text column that lines have gained since the baseline was frozen is empty on every line.
    for key in COLUMNS:
        if key not in snapshot.lines.columns:
            snapshot.lines.columns[key] = [""] * len(snapshot.lines)
    return snapshot
