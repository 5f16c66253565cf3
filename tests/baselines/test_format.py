"""The layout of format 2, and the step from format 1.

format-1.json has only the fields that format 1 began with, and format-1-extended.json also the optional ones that it
gained. Both were written by the code of their time. If a test fails, mend the code and leave the files.
"""

import json
from dataclasses import dataclass, fields, is_dataclass, replace
from pathlib import Path
from typing import get_args, get_type_hints

import pytest

from apps.actions.services.actions import add_action
from apps.actions.services.importing import ActionRow, import_actions
from apps.actions.services.reasons import record_reason
from apps.baselines import storage
from apps.baselines.storage import codecs
from apps.baselines.storage.layout import FORMAT, LEFT_OUT
from apps.baselines.storage.upgrades import UPGRADES
from apps.projects.kinds.columns import COLUMNS, LineColumn
from apps.snapshots.capture import capture
from apps.snapshots.snapshot import Seat, Snapshot
from tests.releases.comparing import differences

FIRST, EXTENDED = (Path(__file__).parent / name for name in ("format-1.json", "format-1-extended.json"))
each_format_1 = pytest.mark.parametrize("path", [FIRST, EXTENDED], ids=lambda path: path.stem)


def unaccounted(hint):
    """The attributes, of this type and those within it, that the layout and LEFT_OUT do not cover exactly once."""
    if not is_dataclass(hint):
        return {name for part in get_args(hint) for name in unaccounted(part)}
    stored = {codec.attribute for codec in codecs.RECORDS.get(hint, {}).values() if not codec.write_only}
    expected = {field.name for field in fields(hint)} - LEFT_OUT.get(hint, set())
    hints = get_type_hints(hint)
    within = {name for attribute in expected for name in unaccounted(hints[attribute])}
    return {f"{hint.__name__}.{name}" for name in stored ^ expected} | within


def test_every_attribute_of_a_snapshot_is_stored_or_deliberately_left_out():
    assert unaccounted(Snapshot) == set()


def test_an_attribute_that_the_layout_lacks_is_caught(monkeypatch):
    monkeypatch.delitem(codecs.RECORDS[Seat], "weight")
    assert unaccounted(Snapshot) == {"Seat.weight"}


def test_an_attribute_can_be_renamed_without_changing_the_json(monkeypatch):
    @dataclass
    class Renamed:
        label: str

    monkeypatch.setattr(codecs, "RECORDS", {})
    codec = codecs.record(Renamed, name=codecs.PLAIN.of("label"))
    assert codecs.to_json(Renamed("Pump")) == {"name": "Pump"}
    assert codec.read({"name": "Pump"}) == Renamed("Pump")


def test_actions_must_have_the_keys_that_the_layout_names(team, lines):
    add_action(actor=team.facilitator, line_id=lines[0], description="Fit a guard")
    record_reason(actor=team.facilitator, line_ids=[lines[1]], reason="Accepted")
    import_actions(actor=team.facilitator, rows=[ActionRow(lines[2], {}, {"S": 2, "O": 6, "D": 5})])
    snapshot = capture(team.id, analyses=False)
    assert all(snapshot.actions.values())
    assert storage.decode(storage.encode(snapshot)).actions == snapshot.actions
    snapshot.actions["reasons"][0]["expires"] = None
    with pytest.raises(TypeError, match="expires"):
        storage.encode(snapshot)


def test_every_older_format_has_a_step():
    assert sorted(UPGRADES) == list(range(1, FORMAT))


@each_format_1
def test_format_2_has_every_field_of_format_1_in_its_place_and_with_its_value(path):
    written = json.loads(storage.encode(storage.decode(path.read_bytes())))
    assert written["format"] == FORMAT
    assert list(differences(json.loads(path.read_bytes())["content"], written["content"])) == []


@each_format_1
def test_an_upgraded_document_is_stable(path):
    written = storage.encode(storage.decode(path.read_bytes()))
    assert storage.encode(storage.decode(written)) == written


def test_the_step_supplies_what_the_first_documents_lack():
    snapshot = storage.decode(FIRST.read_bytes())
    confidence = snapshot.results.confidence
    assert (snapshot.untreated, snapshot.agreed[0].challenged) == (None, False)
    assert snapshot.results.pooled.highest_severity is None
    assert (confidence.obstacle, confidence.caution, confidence.one_rater) == (None, None, None)
    assert (confidence.decisive_known, confidence.resampled.drawn) == (True, "experts")
    assert confidence.across_alpha.low.tying == confidence.across_alpha.high.tying == ()


@pytest.mark.parametrize("name", ["resampled", "across_alpha"])
def test_a_format_1_document_opens_without_some_confidence_figures(name):
    document = json.loads(FIRST.read_bytes())
    document["content"]["results"]["firmness"][name] = None
    assert getattr(storage.decode(json.dumps(document).encode()).results.confidence, name) is None
    document["content"]["results"]["firmness"] = None
    assert storage.decode(json.dumps(document).encode()).results.confidence is None


def test_what_is_left_out_does_not_reach_the_document():
    snapshot = storage.decode(EXTENDED.read_bytes())
    marked = replace(snapshot, baseline=object(), unnamed_weights=[2], emptied_columns=["Anna"])
    assert storage.encode(marked) == storage.encode(snapshot)


def test_a_column_that_lines_gain_later_is_empty_in_both_formats(monkeypatch):
    documents = [FIRST.read_bytes(), storage.encode(storage.decode(FIRST.read_bytes()))]
    monkeypatch.setitem(COLUMNS, "remark", LineColumn("remark", "Remark"))
    assert [storage.decode(document).lines.columns["remark"] for document in documents] == [[""] * 4] * 2
