import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from config.cli import run_standalone
from tests import papers

SILANE, RADAR = str(papers.CASES / "silane-diagram.json"), str(papers.CASES / "radar.csv")
GOAL = ["--reliability", "0.9971429", "--hours", "2.4"]


@pytest.fixture
def output(capsys):
    def run(command, *arguments):
        run_standalone(command, list(arguments))
        return capsys.readouterr()

    return run


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "input").write_text(text, encoding="utf-8")
        return str(tmp_path / "input")

    return save


def test_importance_lists_the_units_in_rank_order(output):
    answer = json.loads(output("importance", SILANE, "--format", "json", "--best", "2", "--double", "B02", "A03").out)
    assert answer["system_failure"] == pytest.approx(papers.expected("silane")["exact"]["system_failure"])
    assert [result["rank"] for result in answer["results"]] == list(range(1, 32))
    assert answer["best_to_double"][-1]["system_failure"] == answer["what_if"]["system_failure"]
    assert output("importance", SILANE, "--format", "csv").out.splitlines()[1].startswith("1,B02,0.00032786")
    assert "Best 1: double B02" in output("importance", SILANE, "--best", "1").out


def test_importance_warns_of_a_unit_that_is_left_out(output, saved):
    assert "“B”" in output("importance", saved('{"units": {"A": 0.1, "B": 0.1}, "structure": "A"}')).err


def test_allocate_lists_the_subsystems_in_input_order(output):
    answer = json.loads(output("allocate", RADAR, *GOAL, "--format", "json").out)
    assert answer["system_failure_rate"] == pytest.approx(119.216221e-5)
    assert [result["subsystem"] for result in answer["results"]] == ["RTDP", "RDC", "TRAN", "ANT", "FILTER"]
    assert answer["results"][0]["failure_rate"] == pytest.approx(33.813869e-5)
    assert "ME-OWA at α = 0.7" in output("allocate", RADAR, *GOAL).out


def test_allocate_pools_experts_and_reads_no_numbering_or_total_as_ratings(output, saved):
    table = "No.,Subsystem,Expert,Cost,Importance,Total\n1,A,x,2,3,5\n2,A,y,4,,4\n3,B,x,1,1,2\n,Total,,7,4,11\n"
    printed = output("allocate", saved(table), *GOAL, "--method", "foo", "--format", "json")
    answer = json.loads(printed.out)
    assert answer["factors"] == ["Cost", "Importance"]
    assert answer["results"][0]["failure_rate"] == pytest.approx(0.9 * answer["system_failure_rate"])
    assert "Row 5" in printed.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--reliability", "1"], "above 0 and below 1"),
        (["--reliability", "nan"], "above 0 and below 1"),
        (["--hours", "0"], "mission time must be above zero"),
        (["--alpha", "1.5"], "α must be from 0 to 1"),
        (["--method", "arinc"], "ARINC lacks a present failure rate or reliability for every subsystem"),
        (["--method", "agree"], "AGREE lacks a number of modules"),
        (["--sheet", "Two"], "No sheet is called “Two”"),
    ],
)
def test_allocate_refuses_a_bad_request_by_name(output, arguments, message):
    with pytest.raises(SystemExit, match=message):
        output("allocate", RADAR, *GOAL, *arguments)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Subsystem,I,E\nA,1,2\nB,3,", "lacks a rating on each of 2 or more factors for B"),
        (
            "Subsystem,I,E\nA,1,11\nB,x,2",
            "(?s)Cell C2: “E” is rated from 1 to 10, not 11.*Cell B3: “x” is not a number",
        ),
        ("Subsystem,I,E\nA,1,2\nA,3,4", "Row 3: “A” is listed twice"),
        ("Subsystem,Modules,Importance\nA,1.5,1", "Cell B2: The number of modules must be a whole number"),
        ("Subsystem,Failure rate (FIT)\nA,5", "Give failure rates per hour"),
        ("Subsystem,I,E", "no subsystems"),
        ("A,1,2", "No column is headed “Subsystem”"),
    ],
)
def test_allocate_refuses_a_bad_table_by_place(output, saved, table, message):
    with pytest.raises(SystemExit, match=message):
        output("allocate", saved(table), *GOAL)


def test_the_commands_load_without_settings():
    """In a process of their own, since this one has settings."""
    code = "import apps.reliability.commands.allocate, apps.reliability.commands.importance"
    bare = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    done = subprocess.run([sys.executable, "-c", code], env=bare, cwd=Path(__file__).parents[2], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
