"""Twenty clients that rate over the API, and keep their own record of what the site acknowledged."""

import csv
import json
import random
import threading
import time
from contextlib import contextmanager

import requests

from tests.processes import wait_until

EXPERTS = 20
LINES = 900
PAUSE_SECONDS = 1.0
FACTORS = "SOD"


class Client:
    def __init__(self, base, token):
        self.base, self.session = base, requests.Session()
        self.session.headers["Authorization"] = f"Bearer {token}"

    def get(self, path):
        answer = self.session.get(self.base + path, timeout=60)
        answer.raise_for_status()
        return answer.json()

    def everything(self, path):
        rows = []
        while True:
            page = self.get(f"{path}?limit=1000&offset={len(rows)}")
            rows += page["results"]
            if not page["next"]:
                return rows


class Expert(Client):
    """Rates each line once, so that no later rating can hide the loss of an earlier one. Retries until acknowledged."""

    def __init__(self, base, token, number, lines):
        super().__init__(base, token)
        self.random = random.Random(number)
        self.to_rate = iter(lines[number:])
        self.unsaved = []
        self.acknowledged = {}
        self.attempts = []  # (seconds, why it failed or None)

    def rate_next(self):
        if not self.unsaved:
            line = next(self.to_rate)
            self.unsaved = [{"line": line, "factor": key, "value": self.random.randint(1, 10)} for key in FACTORS]
        started = time.monotonic()
        try:
            self.session.put(f"{self.base}ratings/", json=self.unsaved, timeout=30).raise_for_status()
        except requests.RequestException as error:
            self.attempts.append((time.monotonic() - started, error))
        else:
            self.acknowledged.update(cells(self.unsaved))
            self.unsaved = []
            self.attempts.append((time.monotonic() - started, None))


def cells(ratings):
    return {(rating["line"], rating["factor"]): rating["value"] for rating in ratings}


class Panel:
    def __init__(self, site):
        self.site = site
        code = f"from tests.drill.seed import seed; seed({EXPERTS}, {LINES})"
        seeded = json.loads(site.run("shell", "--no-imports", "--verbosity", 0, "--command", code))
        base, self.lines = f"{site.url}/api/v1/projects/{seeded['project']}/", seeded["lines"]
        self.facilitator = Client(base, seeded["tokens"][0])
        self.experts = [Expert(base, token, n, self.lines) for n, token in enumerate(seeded["tokens"][1:])]

    @contextmanager
    def rating(self):
        """The experts rate while the block runs, and afterwards until nothing of theirs is unsaved."""
        enough, abandoned = threading.Event(), threading.Event()

        def work(expert):
            while not abandoned.is_set() and (expert.unsaved or not enough.is_set()):
                time.sleep(PAUSE_SECONDS * random.uniform(0.5, 1.5))
                expert.rate_next()

        threads = [threading.Thread(target=work, args=[expert], daemon=True) for expert in self.experts]
        for thread in threads:
            thread.start()
        try:
            yield
            enough.set()
            wait_until(lambda: not any(thread.is_alive() for thread in threads), "the last ratings to be saved")
        finally:
            abandoned.set()

    def saves(self, each):
        """Waits until every expert has saved so many more lines, and returns all the attempts in that time."""
        marks = [(expert, len(expert.attempts)) for expert in self.experts]
        wait_until(
            lambda: all(sum(not error for _, error in expert.attempts[mark:]) >= each for expert, mark in marks),
            "every expert to save",
        )
        return [attempt for expert, mark in marks for attempt in expert.attempts[mark:]]

    def ranking(self):
        time.sleep(0.2)
        return self.facilitator.get("ranking/?limit=1")

    def see_ranking_advance(self):
        """Twice, so that a result which was on its way before the fault does not count."""
        for _ in range(2):
            before = self.ranking()["revision"]
            wait_until(lambda before=before: self.ranking()["revision"] > before, "a newer ranking")

    def see_ranking_catch_up(self):
        wait_until(lambda: not self.ranking()["stale"], "the ranking to catch up")

    def check(self):
        """With the experts at rest: nothing is lost, and the ranking is what their own record gives."""
        for number, expert in enumerate(self.experts):
            stored = cells(expert.everything("ratings/"))
            wrong = stored.items() ^ expert.acknowledged.items()
            assert not wrong, f"Expert {number}: {len(wrong)} ratings differ from those acknowledged, as {min(wrong)}."
        self.see_ranking_catch_up()
        served = {row["ref"]: row for row in self.facilitator.everything("ranking/")}
        expected = {row["ref"]: row for row in self._rank_from_scratch()}
        assert served.keys() == expected.keys(), "The ranking has other lines than those that were rated."
        for ref, row in expected.items():
            same = served[ref]["rank"] == row["rank"] and abs(served[ref]["score"] - row["score"]) < 1e-9
            assert same, f"The site has {served[ref]}, but from scratch it is {row}."
        count = sum(len(expert.acknowledged) for expert in self.experts)
        return f"all {count:,} acknowledged ratings are there, and {len(served)} lines rank as from scratch"

    def _rank_from_scratch(self):
        sheet = self.site.folder / "acknowledged.csv"
        columns = [(key, number, expert) for key in FACTORS for number, expert in enumerate(self.experts)]
        with sheet.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["Ref", "Failure mode", *(f"{key} (E{number})" for key, number, _ in columns)])
            for ref, line in enumerate(self.lines):
                values = [expert.acknowledged.get((line, key)) for key, _, expert in columns]
                if any(values):
                    writer.writerow([ref, f"Mode {ref}", *values])
        return json.loads(self.site.run("rank", sheet, "--format", "json"))["results"]
