"""Random histories of a project, held against a second, plain account of which lines are treated.

The account below notes what the team does as it does it. It reads ratings' rows, and nothing of the attention list.
"""

import csv
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from math import floor

from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.actions.selectors.attention import attention
from apps.actions.services.actions import add_action, update_action
from apps.actions.services.reasons import record_reason
from apps.actions.services.reratings import rerate
from apps.projects.services.members import add_member
from apps.projects.services.projects import create_project
from apps.ratings.models import AgreedValue, Rating
from apps.ratings.selectors import open_subjects
from apps.ratings.services.agreement import agree_value
from apps.ratings.services.rounds import open_round
from tests import papers
from tests.actions.pump import bring
from tests.cast import Team

with (papers.ANSWERS / "action-priority.expected.csv").open(newline="") as table:
    HIGH = {(int(s), int(o), int(d)) for s, o, d, priority in csv.reader(table) if priority == "H"}
CAUSES = {"1": "Worn seal", "2": "Dry run", "3": "Worn seal"}
EXPERTS = ("expert", "second-expert")

refs = st.sampled_from(list(CAUSES))
picks = st.integers(0, 3)
ratings = st.sampled_from([(10, 9, 9), (10, 2, 2), (8, 7, 6), (7, 2, 2), (3, 9, 2)])
steps = st.one_of(
    st.tuples(st.just("rate"), refs, st.sampled_from(EXPERTS), ratings),
    st.tuples(st.just("rate_in_a_new_round"), refs, st.sampled_from(EXPERTS), ratings, st.booleans()),
    st.tuples(st.just("close_rounds")),
    st.tuples(st.just("agree"), refs, st.sampled_from("SO"), st.sampled_from([2, 5, 10])),
    st.tuples(st.just("add_action"), refs, st.booleans(), st.sampled_from(["open", "done"])),
    st.tuples(st.just("set_status"), picks, st.sampled_from(["open", "done", "cancelled"])),
    st.tuples(st.just("send_back"), picks),
    st.tuples(st.just("import_row"), refs, ratings, st.sampled_from(["", "", "Open", "Done"])),
    st.tuples(st.just("give_reason"), refs),
    st.tuples(st.just("settle_what_is_listed")),
)


def rounded(value):
    return floor(value + 0.5)


@dataclass
class Finishing:
    action: int
    line: int
    covers: tuple
    imported: bool
    said_then: dict
    confirmed: bool = False


@dataclass
class History:
    team: Team
    lines: dict = field(default_factory=dict)
    reasons: dict = field(default_factory=dict)
    finishings: list = field(default_factory=list)
    statuses: dict = field(default_factory=dict)
    said_when_agreed: dict = field(default_factory=dict)

    # What the team does.

    def rate(self, ref, expert, values):
        self.team.rate(expert, {self.lines[ref]: values})

    def rate_in_a_new_round(self, ref, expert, values, fresh):
        self.close_rounds()
        open_round(actor=self.team.facilitator, fresh=fresh)
        self.rate(ref, expert, values)

    def close_rounds(self):
        self.team.close_rounds()
        for done in self.finishings:
            if not done.confirmed and self.rated_since(done):
                done.covers, done.confirmed = tuple(map(min, done.covers, self.pooled(done.line))), True

    def agree(self, ref, factor, value):
        line = self.lines[ref]
        self.close_rounds()
        reason = f"Meeting {AgreedValue.objects.count()}"
        agree_value(actor=self.team.facilitator, subject_id=line, factor=factor, value=value, reason=reason)
        self.said_when_agreed[line, factor] = self.said(line)

    def add_action(self, ref, on_cause, status):
        texts = {"description": "Fix it", "evidence": "Fitted"}
        add_action(actor=self.team.facilitator, line_id=self.lines[ref], on_cause=on_cause, status=status, **texts)

    def set_status(self, pick, status):
        for action in self.team.project.actions.all()[pick : pick + 1]:
            update_action(actor=self.team.facilitator, action_id=action.pk, status=status, evidence="Fitted")

    def send_back(self, pick):
        for action in self.team.project.actions.all()[pick : pick + 1]:
            rerate(actor=self.team.facilitator, action_id=action.pk)

    def import_row(self, ref, values, status):
        row = [ref, "Pump", f"Mode {ref}", "Fire", CAUSES[ref], "None", *map(str, values), status and "Renew", status]
        self.lines = bring(self.team, ",".join(row), more=",Recommended action,Status")

    def give_reason(self, ref):
        record_reason(actor=self.team.facilitator, line_ids=[self.lines[ref]], reason="It is rare")
        self.reasons[self.lines[ref]] = self.pooled(self.lines[ref])

    def settle_what_is_listed(self):
        found = attention(self.team.project)
        for row in found.rows(found.listed("action")):
            self.give_reason(row["ref"])

    # The account.

    def take(self, name, *arguments):
        if arguments and arguments[0] in CAUSES.keys() - self.lines.keys() and name != "import_row":
            name, arguments = "import_row", (arguments[0], (10, 9, 9), "")
        with suppress(ValidationError):
            getattr(self, name)(*arguments)
        for action in self.team.project.actions.all():
            if action.status == "done" != self.statuses.get(action.pk):
                self.finishings += [
                    Finishing(action.pk, line, self.pooled(line), name == "import_row", self.said(line))
                    for line in self.lines_of(action)
                ]
            self.statuses[action.pk] = action.status

    def lines_of(self, action):
        return [action.line_id] if action.line_id else [line.pk for line in action.cause.lines.all()]

    def said(self, line):
        """By row: who said what of which factor, among the ratings and agreed values that count."""
        return {
            (model, pk, at): (key, value)
            for model, time in ((Rating, "rated_at"), (AgreedValue, "recorded_at"))
            for pk, at, key, value in model.objects.filter(
                factor__project=self.team.id, subject_id=line, counts=True
            ).values_list("id", time, "factor__key", "value")
        }

    def cells(self, line):
        found = defaultdict(dict)
        for row, (key, value) in self.said(line).items():
            found[row[0], key][row] = value
        return found

    def pooled(self, line):
        cells = self.cells(line)
        counting = [(cells[AgreedValue, key] or cells[Rating, key]).values() for key in "SOD"]
        return tuple(rounded(sum(values) / len(values)) for values in counting)

    def rated_since(self, done):
        return any(key != "S" for row, (key, _) in self.said(done.line).items() if row not in done.said_then)

    def is_treated(self, line):
        if any(line in self.lines_of(action) for action in self.team.project.actions.filter(status="open")):
            return True
        being_rated = line in open_subjects(self.team.project)
        limits = [self.reasons[line]] if line in self.reasons else []
        limits += [
            done.covers
            for done in self.finishings
            if done.line == line
            and self.statuses[done.action] == "done"
            and (self.rated_since(done) or (being_rated and not done.imported))
        ]
        return any(all(map(int.__le__, self.pooled(line), limit)) for limit in limits)

    def hides_something(self, line):
        cells, pooled = self.cells(line), dict(zip("SOD", self.pooled(line), strict=True))
        for key in "SOD":
            seen = self.said_when_agreed[line, key] if cells[AgreedValue, key] else {}
            unsettled = [value for row, value in cells[Rating, key].items() if row not in seen]
            if unsettled and rounded(sum(unsettled) / len(unsettled)) != pooled[key]:
                return True
            if key == "S" and max(unsettled, default=0) >= 9 > pooled[key]:
                return True
        return False

    def must_be_listed(self, line):
        values = self.pooled(line)
        return self.hides_something(line) or ((values in HIGH or values[0] >= 9) and not self.is_treated(line))


def test_the_analysis_is_never_complete_while_a_line_over_the_rule_is_untreated(team):
    seen = Counter()

    @settings(max_examples=25)
    @given(st.lists(steps, min_size=12, max_size=18))
    def run(history):
        own = Team(create_project(user=team.users["facilitator"], name="Pump").project_id, team.users)
        for name in EXPERTS:
            add_member(actor=own.facilitator, username=name, role="expert")
        account = History(own)
        for step in [("import_row", "1", (8, 7, 6), ""), *history]:
            account.take(*step)
            found = attention(own.project)
            untreated = {line for line in account.lines.values() if account.must_be_listed(line)}
            assert untreated <= set(found.line_ids[found.listed()].tolist())
            assert not (found.complete and untreated)
            seen[found.complete] += 1

    run()
    assert min(seen[True], seen[False]) > 50
