import io
import re

import pytest
from django.contrib.auth import authenticate
from django.core.management import CommandError, call_command

from apps.accounts.models import User
from apps.computation.selectors import present
from apps.dashboard.selectors import waiting
from apps.operations.demo import accounts, cases
from apps.projects.models import Member, Project, Role
from tests import papers
from tests.operations.sites import contents

pytestmark = pytest.mark.usefixtures("commits")


def demo():
    output = io.StringIO()
    call_command("demo", stdout=output)
    return dict(re.findall(r"  (demo-\w+) +(\S+)", output.getvalue()))


def ranks(user, case, method=None, figure="rank"):
    ranking = present(Member.objects.get(user=user, project__name=case.name)).ranking(method)
    return [ranking.figures(line)[figure] for line in range(len(ranking.pooled.rated))]


def test_the_demo_has_the_papers_results_and_work_for_its_expert_and_is_loaded_once(rf, client):
    sign_ins = demo()
    users = {name: authenticate(rf.get("/"), username=name, password=word) for name, word in sign_ins.items()}
    assert [user.name for user in users.values()] == ["Manager", "Expert", "Facilitator"]
    assert not any(user.is_superuser for user in users.values())

    expert = users["demo-expert"]
    assert ranks(expert, cases.CSTN) == [9, 12, 11, 5, 4, 7, 3, 1, 8, 10, 5, 1, 13]
    assert ranks(expert, cases.IPM) == papers.expected("ipm")["me-owa"]["0.7"]["rank"]
    causes = papers.expected("metro-door")["printed"]["causes"]
    assert ranks(expert, cases.METRO_DOOR) == [causes[row["Cause"]]["rank"] for row in papers.rows("metro-door")]
    assert ranks(expert, cases.METRO_DOOR_WHOLE, figure="rpn") == papers.expected("metro-door")["rpn"]
    client.force_login(expert)
    fuzzy = Project.objects.get(name=cases.METRO_DOOR.name)
    assert "The RPNs here differ from its Table 2" in client.get(f"/projects/{fuzzy.pk}/ranking/").text
    assert {(work.member.project.name, work.left) for work in waiting(expert.memberships.all())} == {
        (cases.PUMP.name, 8),
        (cases.RADAR.name, 5),
    }

    expert.set_password("a visitor's own choice")
    expert.save()
    before = contents()
    assert demo() == sign_ins | {"demo-expert": "(has"}
    assert contents() == before


def test_passwords_differ_between_roles_and_between_sites(settings):
    here = set(map(accounts.password, Role))
    settings.SECRET_KEY = "another site's"
    assert len(here | set(map(accounts.password, Role))) == 6


def test_an_account_of_the_sites_own_is_not_taken_over():
    User.objects.create(username="Demo-Facilitator")
    with pytest.raises(CommandError, match="an account of its own called demo-facilitator"):
        demo()
    assert (User.objects.count(), Project.objects.count()) == (1, 0)
