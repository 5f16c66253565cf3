"""A release's folder of fixtures, and the corrections that have been declared to its answers."""

import gzip
import json
from copy import deepcopy
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

from tests.releases.comparing import differences
from tests.releases.schema import promises

HERE = Path(__file__).parent
CORRECTIONS = HERE / "corrections"
# What the tests found to differ, for `declare` to read.
FOUND = HERE.parent.parent / ".pytest_cache" / "release-differences"
SEPARATOR = " > "
# A corrected list is {ROWS: [...]}, where [3, 7] stands for its rows 3 to 7 as they were, and an object is a new row.
ROWS = "(rows)"


def place_text(place):
    return SEPARATOR.join(map(str, place))


def _rows(entry, released):
    return released[entry[0] : entry[1] + 1] if isinstance(entry, list) else [entry]


def _correct(answer, place, value):
    *way, last = place.split(SEPARATOR)
    for step in way:
        answer = answer[int(step) if isinstance(answer, list) else step]
    key = int(last) if isinstance(answer, list) else last
    assert last != "content_hash", "A baseline's hash is never corrected."
    released = answer[key]  # A correction can only replace a value that the release gave.
    if isinstance(value, dict) and ROWS in value:
        value = [row for entry in value[ROWS] for row in _rows(entry, released)]
    answer[key] = deepcopy(value)


def corrected(answers, corrections):
    """`corrections` are the contents of correction files, oldest first."""
    answers = deepcopy(answers)
    for correction in corrections:
        assert correction["reason"].strip(), "A correction needs a reason."
        for entry in correction["answers"]:
            for question in entry["questions"]:
                for place, value in entry["right"].items():
                    _correct(answers[question], place, value)
    return answers


@dataclass(frozen=True)
class Release:
    folder: Path

    def __str__(self):
        return self.folder.name

    def read(self, name):
        data = (self.folder / name).read_bytes()
        return json.loads(gzip.decompress(data) if name.endswith(".gz") else data)

    @cached_property
    def facts(self):
        return self.read("release.json")

    @property
    def moment(self):
        """When the backup was made and the questions were asked."""
        return datetime.fromisoformat(self.facts["moment"])

    @cached_property
    def released(self):
        """By question, all that the release answered and promised."""
        return self.read("answers.json.gz") | self.read("inventory.json") | promises(self.read("schema.json.gz"))

    @cached_property
    def expected(self):
        files = [json.loads(path.read_bytes()) for path in sorted(CORRECTIONS.glob("*.json"))]
        return corrected(self.released, [found for found in files if found["release"] == str(self)])

    def questions(self, *parts):
        """Those that contain any of these texts."""
        found = [question for question in self.released if any(part in question for part in parts)]
        assert found, f"No question contains any of {parts}."
        return found

    def faults(self, answers):
        """Each difference from what is expected, with its question."""
        return [
            (question, found)
            for question, answer in answers.items()
            for found in differences(self.expected[question], answer)
        ]

    def check(self, answers, name):
        faults, record = self.faults(answers), FOUND / f"{self}.{name}.json"
        FOUND.mkdir(parents=True, exist_ok=True)
        record.write_text(json.dumps([[question, place_text(found.place), *found[1:]] for question, found in faults]))
        shown = [
            f"{question}\n    {place_text(found.place)}: {found.released!r:.150} is now {found.now!r:.150}"
            for question, found in faults[:20]
        ]
        advice = "Mend the code, or list them all and declare corrections with `python -m tests.releases.declare`."
        if faults:
            raise AssertionError("\n".join([f"{len(faults)} values differ from {self}. {advice}", *shown]))


RELEASES = [Release(path.parent) for path in sorted(HERE.glob("format-*/release.json"))]
