import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.accounts.models import User
from apps.computation.engines.registry import METHODS
from apps.history.models import Event
from apps.projects.builtin_scales import TITLES, builtin_scale
from apps.projects.kinds import KINDS
from apps.projects.kinds.kind import SOD, Kind
from apps.projects.models import Project
from apps.projects.selectors import factors_of, scales_of
from apps.projects.services.factors import add_factor, remove_factor, update_factor, use_builtin_scale
from apps.projects.services.members import add_member
from apps.projects.services.projects import create_project
from apps.ratings.models import Rating
from apps.ratings.services.ratings import Entry, set_ratings
from tests.cast import Team
from tests.routes.table import ROUTES

ANCHORED = ["design", "process"]


def team_of(team, kind):
    """The same people in a new project of that kind."""
    made = Team(create_project(user=team.users["facilitator"], name="Gearbox", kind=kind).project_id, team.users)
    for name in ("expert", "second-expert", "manager"):
        add_member(actor=made.facilitator, username=name, role=name.removeprefix("second-"))
    return made


def own_scales(kind):
    return {key: KINDS[kind].scale("10", key) for key in SOD}


def upload(team, name, content):
    answer = team.api("facilitator").post("imports/", {"file": SimpleUploadedFile(name, content)}, format="multipart")
    assert answer.status_code in (200, 201), answer.json()
    return answer.json()


@pytest.mark.parametrize(("body", "kind"), [({}, "classic"), *(({"kind": kind}, kind) for kind in KINDS)])
def test_a_project_is_made_of_the_kind_asked_for(team, body, kind):
    made = team.api("outsider").post("/api/v1/projects/", {"name": "Gearbox", **body}).json()
    assert made["kind"] == kind
    assert scales_of(Project.objects.get(pk=made["id"])) == own_scales(kind)


def test_an_unknown_kind_is_refused_with_the_choices(team):
    answer = team.api("outsider").post("/api/v1/projects/", {"name": "Gearbox", "kind": "hazop"})
    assert (answer.status_code, answer.json()) == (400, {"kind": [f"Choose one of {', '.join(KINDS)}."]})


def test_a_patch_may_repeat_the_kind_but_not_change_it(team):
    api, path = team.api("facilitator"), f"/api/v1/projects/{team.id}/"
    assert api.patch(path, api.get(path).json()).json()["version"] == 1
    answer = api.patch(path, {"kind": "design", "name": "Other"})
    assert (answer.status_code, "conversion/" in answer.json()["kind"][0]) == (400, True)
    assert (team.project.kind_key, team.project.name) == ("classic", "Coolant pump")


def test_the_page_asks_for_the_kind_and_home_and_settings_show_it(team):
    client = team.browser("outsider")
    client.post("/projects/new/", {"name": "Assembly", "kind": "process", "scale": "10"})
    project = User.objects.get(username="outsider").memberships.get().project
    for page in ("/", f"/projects/{project.pk}/settings/general/"):
        assert "Process FMEA (PFMEA)" in client.get(page).text


@pytest.mark.parametrize("scale", TITLES)
def test_classic_scales_are_the_general_ones(scale):
    assert all(KINDS["classic"].scale(scale, key) == builtin_scale(scale, key) for key in SOD)


@pytest.mark.parametrize("kind", ANCHORED)
def test_a_kinds_scales_have_their_own_words_on_the_general_numbers(team, kind):
    made = team_of(team, kind)
    for factor in factors_of(made.project):
        general, levels = builtin_scale("10", factor.key), factor.scale.levels
        assert (factor.scale.values, factor.scale.triangles) == (general.values, general.triangles)
        assert all(len(level.label) <= 20 and 0 < len(level.criteria) <= 90 for level in levels)
        assert [own_scales(other)[factor.key] for other in KINDS].count(factor.scale) == 1
        # The service refuses a label that stands twice.
        assert update_factor(actor=made.facilitator, factor_id=factor.pk, scale=factor.scale).version == 1
    use_builtin_scale(actor=made.facilitator, scale="5")
    use_builtin_scale(actor=made.facilitator, scale="10")
    assert scales_of(made.project) == own_scales(kind)


@pytest.mark.parametrize(
    "ratings", ["10,5,4", "Safety or health,Moderate,Fairly high", "Hazardous,Moderate,Moderately high"]
)
def test_an_import_keeps_the_kinds_scales(team, ratings):
    made = team_of(team, "design")
    upload(made, "a.csv", f"Failure mode,Effect,Cause,Severity,Occurrence,Detection\nLeak,Fire,Wear,{ratings}".encode())
    assert scales_of(made.project) == own_scales("design")
    assert dict(Rating.objects.values_list("factor__key", "value")) == {"S": 10, "O": 5, "D": 4}


def test_a_classic_export_does_not_bring_its_scales_into_a_process_project(team):
    team.rate("expert", {team.add_lines(1)[0]: (9, 3, 4)})
    team.close_rounds()
    made = team_of(team, "process")
    report = upload(made, "a.xlsx", team.api("facilitator").get("exports/rpn.xlsx").getvalue())
    assert scales_of(made.project) == own_scales("process")
    assert sum("Check each 9 and 10" in warning for warning in report["report"]["warnings"]) == 1


@pytest.fixture(params=["SO", "SFM"])
def other(request, team, monkeypatch):
    """A rated project of a kind that only this test declares, and its first line."""
    names = {"S": "Severity", "O": "Probability", "F": "Frequency", "M": "Monitoring"}
    factors = {key: names[key] for key in request.param}
    monkeypatch.setitem(KINDS, "other", Kind("other", "Other", "For a test.", factors, action_priority=False))
    made = team_of(team, "other")
    lines = made.add_lines(3)
    for name, ratings in (("expert", [(9, 6, 2), (5, 2, 2), (3, 8, 2)]), ("second-expert", [(10, 2, 2), (5, 3, 2)])):
        entries = [
            Entry(line, key, value)
            for line, values in zip(lines, ratings, strict=False)
            for key, value in zip(factors, values, strict=False)
        ]
        set_ratings(actor=made.member(name), entries=entries)
    made.close_rounds()
    return made, lines[0]


@pytest.mark.analyses
def test_a_kind_with_other_factors_needs_only_its_declaration(other):
    team, line = other
    api, client, keys = team.api("facilitator"), team.browser("facilitator"), list(team.project.kind.factors)
    target = {"target_o": 2} if "O" in keys else {}
    action = api.post("actions/", {"line": line, "description": "Add a guard", **target}).json()["id"]
    done = api.post("actions/", {"line": line, "description": "Add a fuse"}).json()["id"]
    assert api.patch(f"actions/{done}/", {"status": "done", "evidence": "Report"}).status_code == 200
    ids = {"project_id": team.id, "line_id": line, "action_id": action}
    pages = "ranking line methods working weights confidence causes attention attention-rule actions action action-new"
    pages += " action-edit action-choose action-risk action-summary rate panel factors ranking-settings"
    routes = {route.name: route for route in ROUTES}
    for name in pages.split():
        answer = client.get(routes[name].path(ids))
        assert answer.status_code == 200, name
        assert ">D</th>" not in answer.text and ">Action Priority</th>" not in answer.text, name
        assert 'name="target_d"' not in answer.text, name
    for name in ("home", "worksheet"):
        assert client.get(routes[name].path(ids)).status_code == 200
    for method in METHODS:
        for name in ("ranking", "line", "confidence", "methods", "working"):
            assert client.get(routes[name].path(ids).partition("?")[0], {"method": method}).status_code == 200
    names = "line ranking sweep working sensitivity comparison causes confidence disputes agreement actions action"
    for name in f"{names} action-lines attention attention-status risk-before-after risk-totals risk-over-time".split():
        assert api.get(routes[f"api:{name}"].path(ids)).status_code == 200, name
    first = api.get("ranking/?method=rpn").json()["results"][0]
    assert (list(first["pooled"]), first["rpn"], first["action_priority"]) == (keys, 40 if target else 80, None)
    assert api.get("actions/preview/", {"line": line, **target}).status_code == 200
    assert client.get(routes["action-preview"].path(ids)).status_code == 200
    second = team.project.kind.factors[keys[1]]
    assert f"Severity and {second.lower()}" in client.get(routes["ranking"].path(ids)).text
    typed = {"description": "Seal it", "kind": "prevention", "on_cause": "line"}
    assert client.post(routes["action-new"].path(ids), typed).status_code == 302


def test_what_a_kind_lacks_is_refused_by_name(other):
    team, line = other
    api = team.api("facilitator")
    assert list(api.post("actions/", {"line": line, "description": "Test", "target_d": 2}).json()) == ["target_d"]
    assert list(api.get("actions/preview/", {"line": line, "target_d": 2}).json()) == ["target_d"]
    assert list(api.patch("attention/rule/", {"priority": "H"}).json()) == ["priority"]
    assert api.patch("attention/rule/", {"severity": 8}).status_code == 200
    for scale in ("7", "10"):
        use_builtin_scale(actor=team.facilitator, scale=scale)
    assert not api.get("attention/rule/").json()["priority"]


def test_only_the_kinds_own_factors_cannot_be_removed(other):
    team, _ = other
    added = add_factor(actor=team.facilitator, key="D", name="Detection")
    with pytest.raises(ValidationError, match=r"Severity.* (probability|monitoring) cannot be removed"):
        remove_factor(actor=team.facilitator, factor_id=factors_of(team.project)[1].pk)
    remove_factor(actor=team.facilitator, factor_id=added.pk)
    assert Event.objects.filter(kind="factor.removed").count() == 1
