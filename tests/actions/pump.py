"""A small worksheet, and short ways to read a project's record as a program would."""

from apps.baselines.selectors import snapshot_for
from apps.exports.report.document import document
from apps.imports.services import import_file

HEADER = "Ref,Item,Failure mode,Effect,Cause,Prevention controls,S,O,D"
ROWS = (
    "1,Pump,Leaks,Coolant lost,Worn seal,None,9,2,3",
    "2,Pump,Seizes,No flow,Dry run,None,7,4,5",
    "3,Pump,Rattles,Noise,Loose bolt,None,3,6,2",
)
DONE = {"description": "Change the seal", "status": "done", "evidence": "Fitted"}


def bring(team, *rows, more=""):
    """Imports the rows, and gives the project's line ids by reference. `more` continues the header."""
    import_file(actor=team.facilitator, data="\n".join([HEADER + more, *rows]).encode(), name="pump.csv")
    return dict(team.project.lines.values_list("ref", "id"))


def read(team, path):
    answer = team.api("manager").get(path)
    assert answer.status_code == 200, answer.text
    return answer.json()


def listed(team):
    """The attention list's rows by reference."""
    return {row["ref"]: row for row in read(team, "attention/")["results"]}


def needs(team):
    return {ref: row["needs"] for ref, row in listed(team).items()}


def complete(team):
    return read(team, "attention/status/")["complete"]


def report(team, baseline=None):
    """All that the PDF is typeset from, as one text."""
    return str(document(snapshot_for(team.manager, baseline)))


def ranked(team):
    return {row["ref"]: row for row in read(team, "ranking/")["results"]}
