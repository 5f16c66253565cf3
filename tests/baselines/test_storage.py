import json
from pathlib import Path

import pytest

from apps.baselines import storage
from apps.baselines.capture import capture
from apps.worksheets.services import update_line

FORMAT_1 = Path(__file__).parent / "format-1.json.gz"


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


def test_a_later_format_is_refused():
    with pytest.raises(storage.Unreadable, match="later release"):
        storage.decode(json.dumps({"format": storage.FORMAT + 1}).encode())
