import pytest

from apps.computation import jobs
from apps.worksheets.services import save_lines


@pytest.fixture
def lines(team):
    """Four complete lines, rated in a closed round. The first two share a cause, and are over the default rule."""
    causes = ["Worn seal", "Worn seal", "Loose bolt", ""]
    drafts = [
        {"failure_mode": mode, "cause": cause, "effect": "Pump stops", "detection": "Inspection"}
        for mode, cause in zip(["Leak", "Air drawn in", "Rattle", "Scratch"], causes, strict=True)
    ]
    ids = save_lines(actor=team.facilitator, drafts=drafts).ids
    team.rate("expert", dict(zip(ids, [(8, 7, 6), (9, 2, 2), (5, 4, 4), (2, 2, 2)], strict=True)))
    team.close_rounds()
    return ids


@pytest.fixture(autouse=True)
def only_the_ranking(request, monkeypatch):
    """The slow analyses would follow every change, and only a browser looks at them."""
    if "browse" not in request.fixturenames:
        for kind in jobs.KINDS.keys() - {jobs.RANKING}:
            monkeypatch.delitem(jobs.KINDS, kind)
