import json
from pathlib import Path

import pytest

from apps.baselines import storage
from apps.snapshots.capture import capture
from apps.worksheets.services import update_line

FORMAT_1 = Path(__file__).parent / "format-1.json"


def test_a_snapshot_comes_back_as_it_went_in(team, lines):
    update_line(actor=team.facilitator, line_id=lines[0], effect='漏れ "=1+1"\n😀', extra=[["dtype", "values"]])
    snapshot = capture(team.id)
    back = storage.decode(storage.encode(snapshot))
    assert storage.encode(back) == storage.encode(snapshot)
    for name in ("captured_at", "project", "factors", "seats", "settings", "rounds", "links", "agreed", "actions"):
        assert getattr(back, name) == getattr(snapshot, name)
    assert (back.lines.columns, back.lines.extra) == (snapshot.lines.columns, snapshot.lines.extra)
    assert (back.ratings[2].ranges, back.ratings[2].skipped) == ({(0, 0): (7, 10)}, {(3, 1)})
    assert [back.results.ranking().figures(n) for n in range(4)] == [
        snapshot.results.ranking().figures(n) for n in range(4)
    ]


def test_format_1_opens():
    """The file stands for the baselines that sites hold. If this fails, mend the code and leave the file."""
    snapshot = storage.decode(FORMAT_1.read_bytes())
    assert snapshot.results.ranking().figures(1) == {
        "score": 5.833907423914121,
        "rank": 1,
        "rpn": 180,
        "action_priority": "M",
        "severe": False,
        "severity_disputed": False,
        "pooled": {"S": 6, "O": 6, "D": 5},
        "missing": [],
    }
    assert (snapshot.lines.texts(0)["effect"], snapshot.lines.extra) == ("漏れ", {0: [["Class", "A"]]})
    assert (snapshot.links[0].target.function, snapshot.agreed[0].reason) == ("Seals", "Test report")
    assert (snapshot.ratings[2].comments, snapshot.factors[0].scale.highest) == ({(0, 0): "Seen once"}, 10)
    assert snapshot.results.confidence.resampled.chance.tolist() == [0.135, 0.627, 0.238, 0]
    assert snapshot.actions["actions"][0]["description"] == "Fit a guard"


def test_a_later_format_is_refused():
    with pytest.raises(storage.Unreadable, match="later release"):
        storage.decode(json.dumps({"format": storage.FORMAT + 1}).encode())
