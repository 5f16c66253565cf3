"""Lists what the last run of tests/releases found to differ. Given a name and a reason, declares it as corrected.

python -m tests.releases.declare --only 'confidence/.* chance'
python -m tests.releases.declare --only 'confidence/.* chance' --name honest-chances --reason 'They were too sure.'
"""

import argparse
import json
import re
from collections import defaultdict
from textwrap import indent

from tests.releases.comparing import GONE, differences
from tests.releases.release import CORRECTIONS, FOUND, RELEASES, ROWS


def _found(release, pattern):
    """By question and place, the expected value and today's."""
    rows = [row for path in sorted(FOUND.glob(f"{release}.*.json")) for row in json.loads(path.read_bytes())]
    return {(row[0], row[1]): row[2:] for row in rows if re.search(pattern, f"{row[0]} {row[1]}")}


def _by_rows(expected, now):
    """Of a list of objects, spells out only the rows that are new or changed."""
    if not (isinstance(expected, list) and isinstance(now, list) and all(isinstance(row, dict) for row in now)):
        return now
    entries = []
    for row in now:
        index = next((index for index, old in enumerate(expected) if not any(differences(old, row))), None)
        if index is None:
            entries.append(row)
        elif entries and isinstance(entries[-1], list) and entries[-1][1] == index - 1:
            entries[-1][1] = index
        else:
            entries.append([index, index])
    return {ROWS: entries}


def _entries(found):
    """Questions that need the same corrections, as one route asked by several roles often does, share an entry."""
    by_question, by_values = defaultdict(dict), defaultdict(list)
    for (question, place), (expected, now) in found.items():
        if now == GONE or place.endswith("content_hash") or question.startswith("inventory: migrations"):
            raise SystemExit(f"This is a break, and cannot be declared: {question} {place}")
        by_question[question][place] = _by_rows(expected, now)
    for question, right in by_question.items():
        by_values[json.dumps(right)].append(question)
    return [{"questions": questions, "right": json.loads(right)} for right, questions in by_values.items()]


def _text(value, depth=0):
    """JSON with a line for each corrected value, or for each row of a corrected list."""
    if not (value and isinstance(value, dict | list)) or depth > 5 or (depth == 4 and ROWS not in value):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, dict):
        ends, parts = "{}", [f"{_text(key)}: {_text(part, depth + 1)}" for key, part in value.items()]
    else:
        ends, parts = "[]", [_text(part, depth + 1) for part in value]
    return "\n".join([ends[0], indent(",\n".join(parts), " "), ends[1]])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", default="", metavar="REGEX", help="searched in the question, a space and the place")
    parser.add_argument("--name", help="of the new file in tests/releases/corrections/")
    parser.add_argument("--reason", help="what was wrong with the released answers")
    arguments = parser.parse_args()
    if arguments.name and not (arguments.reason and arguments.only):
        parser.error("--name needs --reason and --only")
    for release in RELEASES:
        found = _found(release, arguments.only)
        for (question, place), (expected, now) in found.items():
            print(f"{question} {place}: {expected!r:.200} is now {now!r:.200}")
        if found and arguments.name:
            document = {"release": str(release), "reason": arguments.reason, "answers": _entries(found)}
            CORRECTIONS.mkdir(exist_ok=True)
            path = CORRECTIONS / f"{len(list(CORRECTIONS.glob('*.json'))) + 1:03}-{arguments.name}.json"
            path.write_text(_text(document) + "\n", encoding="utf-8")
            print(f"Declared {len(found)} values in {path.name}.")


if __name__ == "__main__":
    main()
