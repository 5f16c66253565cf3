import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

from config.cli import run_standalone
from tests import papers
from tests.imports.sheets import SAMPLES, as_csv


@pytest.fixture
def rank(capsys):
    def run(*arguments):
        run_standalone("rank", [str(argument) for argument in arguments])
        return capsys.readouterr()

    return run


def test_the_cstn_panel_is_ranked_as_in_its_paper(rank):
    out, err = rank(papers.CASES / "cstn.csv", "--format", "json")
    answer = json.loads(out)
    assert (answer["method"], answer["alpha"], answer["unrated"], err) == ("2tuple-lowga", 0.7, [], "")
    by_ref = sorted(answer["results"], key=lambda result: int(result["ref"]))
    assert [result["rank"] for result in by_ref] == [9, 12, 11, 5, 4, 7, 3, 1, 8, 10, 5, 1, 13]


def test_unrated_lines_are_listed_in_every_format(rank, tmp_path):
    (file := tmp_path / "fmea.csv").write_bytes(as_csv("Failure mode|S|O|D\nHums|9||2\n=1+1|8|3|4"))
    out, err = rank(file, "--method", "rpn", "--format", "json")
    assert [(line["ref"], line["missing"], line["severe"]) for line in json.loads(out)["unrated"]] == [
        ("1", ["O"], True)
    ]
    assert "Unrated, for want of a rating: row 2" in err
    rows = list(csv.DictReader(io.StringIO(rank(file, "--format", "csv").out)))
    assert [(row["rank"], row["failure_mode"], row["rpn"]) for row in rows] == [("1", "'=1+1", "96"), ("", "Hums", "")]
    assert rank(file).out.splitlines()[-1].split()[:3] == ["unrated", "1", "Hums"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([SAMPLES / "bad-cells.xlsx"], r"(?s)C3.*D4"),
        ([SAMPLES / "absent.csv"], "No such file"),
        ([papers.CASES / "radar.csv"], "No header"),
        ([papers.CASES / "ipm.csv", "--alpha", "nan"], "α must be from 0 to 1"),
        ([papers.CASES / "ipm.csv", "--column", "G=ignore"], r"ratings of detection \(D\)"),
        ([papers.CASES / "ipm.csv", "--column", "G=depth"], "is not a role"),
        ([SAMPLES / "french-four-levels.xlsx", "--scale", "5", "--method", "action-priority"], "from 1 to 10"),
    ],
)
def test_bad_input_ends_with_its_cause(rank, arguments, cause):
    with pytest.raises(SystemExit, match=cause):
        rank(*arguments)


def test_the_command_needs_no_settings_and_writes_no_file(tmp_path):
    program = Path(__file__).parents[2] / "manage.py"
    done = subprocess.run(
        [sys.executable, program, "rank", SAMPLES / "paper-form.xlsx", "--method", "rpn", "--format", "json"],
        env={"RISKPANEL_DATA_DIR": str(tmp_path / "data"), "LC_ALL": "C"},
        cwd=tmp_path,
        capture_output=True,
        check=True,
    )
    assert sum(result["rpn"] for result in json.loads(done.stdout)["results"]) == 910
    assert not list(tmp_path.iterdir())
