"""A value that its project doubts is still in doubt in a file."""

import json

import pytest

from apps.actions.selectors.attention import attention
from apps.baselines.services import freeze
from apps.exports.files import AIAG_VDA, CSV
from apps.imports.services import import_file
from apps.projects.services.projects import create_project
from apps.ratings.services.agreement import agree_value
from apps.ratings.services.rounds import open_round
from apps.snapshots.capture import capture
from apps.worksheets.services import update_line
from config.cli import run_standalone
from tests.exports.fetching import book_of, cells_of, column, fetch, saved

EXPERTS = ("expert", "second-expert")


@pytest.fixture
def doubted(team):
    """On line 1.10, S = 5 and O = 2 were agreed, and then rated 10 and 9. On line 2, S = 5 was agreed after a 10."""
    first, second = team.add_lines(2)
    update_line(actor=team.facilitator, line_id=first, version=None, ref="1.10")
    for name in EXPERTS:
        team.rate(name, {first: (4, 2, 2), second: (10, 1, 1)})
    team.close_rounds()
    for line, factor, value in [(first, "S", 5), (first, "O", 2), (second, "S", 5)]:
        agree_value(actor=team.facilitator, subject_id=line, factor=factor, value=value, reason="Discussed")
    open_round(actor=team.facilitator)
    for name in EXPERTS:
        team.rate(name, {first: (10, 9)})
    team.close_rounds()
    return team


@pytest.fixture
def rank(tmp_path, capsys):
    def run(data, name, *options):
        (file := tmp_path / name).write_bytes(data)
        run_standalone("rank", [str(file), *options])
        return capsys.readouterr()

    return run


def flags(said):
    return {row["ref"]: (row["severity_disputed"], row["challenged"]) for row in json.loads(said.out)["results"]}


@pytest.mark.parametrize("name", [AIAG_VDA, CSV])
@pytest.mark.parametrize("exporter", ["facilitator", "expert"])
def test_the_command_flags_it_and_an_import_warns(doubted, rank, exporter, name):
    data = fetch(doubted.member(exporter), name)
    assert flags(rank(data, name, "--format", "json")) == {"1.10": (True, ["S", "O"]), "2": (False, [])}
    said = rank(data, name)
    assert "severe by one rating  agreed S, O contradicted" in said.out
    actor = create_project(user=doubted.users["facilitator"], name="New")
    for warnings in (said.err, " ".join(import_file(actor=actor, data=data, name=name).warnings)):
        assert "later ratings contradicted the agreed values in row" in warnings
        assert "one rating of S was severe in row" in warnings


@pytest.mark.parametrize("name", [AIAG_VDA, CSV])
def test_a_new_project_lists_it_and_its_own_is_unchanged(doubted, name):
    data, before = fetch(doubted.facilitator, name), capture(doubted.id, analyses=False)
    actor = create_project(user=doubted.users["facilitator"], name="New")
    import_file(actor=actor, data=data, name=name)
    new = capture(actor.project_id, analyses=False)
    assert (set(new.agreed), new.results.severe.tolist()) == (set(before.agreed), [True, False])
    assert not attention(actor.project).complete

    report = import_file(actor=doubted.facilitator, data=data, name=name)
    assert (report.lines_changed, report.ratings, report.agreed_values) == (0, 0, 0)
    assert capture(doubted.id, analyses=False).agreed == before.agreed


def test_a_value_changed_in_the_file_is_no_longer_in_doubt(doubted, rank):
    book = book_of(fetch(doubted.facilitator, AIAG_VDA))
    assert column(book["Ranking"], "Flags") == ["Severe by one rating. Agreed S, O contradicted", None]
    cells_of(book["FMEA"])[0]["S"].value = 7
    assert flags(rank(saved(book), AIAG_VDA, "--format", "json"))["1.10"] == (False, ["O"])


def test_a_doubt_whose_line_was_renumbered_is_still_told(doubted, rank):
    book = book_of(fetch(doubted.manager, AIAG_VDA))
    cells_of(book["FMEA"])[0]["Ref"].value = "7"
    assert "a value was in doubt on line “1.10”. No row has" in rank(saved(book), AIAG_VDA).err


def test_a_baselines_file_has_it(doubted, rank):
    data = fetch(doubted.manager, CSV, baseline=str(freeze(actor=doubted.facilitator, name="Gate").pk))
    assert flags(rank(data, CSV, "--format", "json"))["1.10"] == (True, ["S", "O"])


def test_pooled_values_alone_keep_a_severe_rating(team, rank):
    (line,) = team.add_lines(1)
    team.rate("expert", {line: (10, 2, 2)})
    team.rate("second-expert", {line: (5, 2, 2)})
    team.close_rounds()
    assert flags(rank(fetch(team.expert, AIAG_VDA), AIAG_VDA, "--format", "json")) == {"1": (True, [])}
