import json
from pathlib import Path

import pytest

from apps.baselines import storage
from apps.snapshots.capture import capture
from apps.worksheets.services import update_line

FORMAT_1 = Path(__file__).parent / "format-1.json"


def test_a_content_comes_back_as_it_went_in(team, lines):
    update_line(actor=team.facilitator, line_id=lines[0], effect='漏れ "=1+1"\n😀', extra=[["dtype", "values"]])
    content = capture(team.id)
    back = storage.decode(storage.encode(content))
    assert storage.encode(back) == storage.encode(content)
    for name in ("captured_at", "project", "factors", "seats", "settings", "rounds", "links", "agreed", "actions"):
        assert getattr(back, name) == getattr(content, name)
    assert (back.lines.columns, back.lines.extra) == (content.lines.columns, content.lines.extra)
    assert (back.ratings[2].ranges, back.ratings[2].skipped) == ({(0, 0): (7, 10)}, {(3, 1)})
    assert [back.results.ranking().figures(n) for n in range(4)] == [
        content.results.ranking().figures(n) for n in range(4)
    ]


def test_format_1_opens():
    """The file stands for the baselines that sites hold. If this fails, mend the code and leave the file."""
    content = storage.decode(FORMAT_1.read_bytes())
    assert content.results.ranking().figures(1) == {
        "score": 5.833907423914121,
        "rank": 1,
        "rpn": 180,
        "action_priority": "M",
        "severe": False,
        "severity_disputed": False,
        "pooled": {"S": 6, "O": 6, "D": 5},
        "missing": [],
    }
    assert (content.lines.texts(0)["effect"], content.lines.extra) == ("漏れ", {0: [["Class", "A"]]})
    assert (content.links[0].target.function, content.agreed[0].reason) == ("Seals", "Test report")
    assert (content.ratings[2].comments, content.factors[0].scale.highest) == ({(0, 0): "Seen once"}, 10)
    assert content.results.firmness.resampled.chance.tolist() == [0.135, 0.627, 0.238, 0]
    assert content.actions["actions"][0]["description"] == "Fit a guard"


def test_a_later_format_is_refused():
    with pytest.raises(storage.Unreadable, match="later release"):
        storage.decode(json.dumps({"format": storage.FORMAT + 1}).encode())
