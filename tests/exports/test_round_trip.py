"""Export, then import to an empty project, gives the same project and the same ranking."""

import json
from functools import partial

import numpy as np
import pytest
from django.db import transaction
from hypothesis import example, given, settings
from hypothesis import strategies as st

from apps.actions.cells import says_nothing
from apps.actions.selectors.attention import attention
from apps.actions.selectors.comparisons import comparison_keys, comparisons
from apps.actions.selectors.records import sheet_rows
from apps.actions.services.actions import add_action
from apps.computation.analysis.fuzzy import set_fuzzy_system
from apps.computation.engines.fuzzy_system import BUILT_IN
from apps.computation.services import update_ranking_settings
from apps.core.errors import clean_text
from apps.exports.files import AIAG_VDA, CLASSIC, CSV
from apps.imports.services import import_file
from apps.projects.kinds.columns import COLUMNS
from apps.projects.services.factors import add_factor
from apps.projects.services.projects import create_project
from apps.projects.services.seats import add_seat
from apps.ratings.services.agreement import agree_value
from apps.ratings.services.ratings import Entry, import_ratings
from apps.ratings.services.rounds import open_round, update_round
from apps.snapshots.capture import capture
from apps.worksheets.links.services import add_link
from apps.worksheets.services import save_lines, update_line
from config.cli import run_standalone
from tests.exports.fetching import book_of, cells_of, fetch, saved

FORMATS = [(AIAG_VDA, "comma"), (CLASSIC, "comma"), (CSV, "comma"), (CSV, "semicolon")]
AWKWARD = [
    *("=1+1", "'=A1", "-", "@x", "007", "1.10", "1e5", "3-4", "TRUE", "#N/A", "n/a", '"', "ditto", "Total", "Ref", "S"),
    *("<r><t>x</t></r>", "_x0041_", "_x0041_x0042_", "a\x01b", "a\tb", 'a,"b";c', "one\n\ntwo", "a\rb", "&amp;"),
    *("a › b", "密封件泄漏", "тріщина", "تسرب", "누출", "😀", "\ufeffx", "Riskpanel file format"),
]
as_stored = partial(clean_text, "text")
SIGNS = st.characters(exclude_categories=["Cs"], exclude_characters="\x00")
TEXTS = (st.sampled_from(AWKWARD) | st.text(SIGNS, min_size=1, max_size=12)).map(as_stored).filter(bool)
PLACES = st.integers(0, 4)
LINES = st.fixed_dictionaries(
    {
        **{name: TEXTS | st.just("") for name in COLUMNS},
        "ref": TEXTS,
        "failure_mode": TEXTS,
        "item": st.lists(TEXTS, max_size=3).map(" > ".join),
        "extra": st.dictionaries(TEXTS, TEXTS, max_size=2).map(lambda kept: list(kept.items())),
        "actions": st.lists(st.tuples(st.sampled_from(["prevention", "detection"]), TEXTS), max_size=2, unique=True),
        "agreed": st.none() | st.tuples(PLACES, TEXTS),
    }
)
# For each cell in turn: nothing, or a level's place, whether it has a range, and a reason.
SAID = st.lists(st.tuples(PLACES, st.booleans(), TEXTS | st.just("")) | st.none(), min_size=1, max_size=7)
SEATS = st.tuples(TEXTS, st.sampled_from([1, 0.35, 3, 0]), SAID)
PROJECTS = st.fixed_dictionaries(
    {
        "scale": st.sampled_from(["10", "7", "5"]),
        "method": st.sampled_from(["2tuple-lowga", "rpn", "me-owa", "owga-dematel"]),
        "factor": st.none() | TEXTS,
        "lines": st.lists(LINES, min_size=1, max_size=4, unique_by=lambda line: line["ref"]),
        "seats": st.lists(SEATS, min_size=1, max_size=3, unique_by=lambda seat: seat[0].casefold()),
    }
)
EVERY_AWKWARD_TEXT = {
    "scale": "10",
    "method": "owga-dematel",
    "factor": "=Cost",
    "lines": [
        dict.fromkeys(COLUMNS, text) | {"extra": [(text, text)], "actions": [("detection", text)], "agreed": None}
        for text in AWKWARD
    ],
    "seats": [("=Quality", 2, [(place % 5, place == 3, text) for place, text in enumerate(AWKWARD)])],
}


def build(user, plan):
    actor = create_project(user=user, name="Source", scale=plan["scale"])
    if plan["factor"]:
        add_factor(actor=actor, key="C", name=plan["factor"])
    ids = save_lines(actor=actor, drafts=plan["lines"]).ids
    cells = [(line, factor) for line in ids for factor in actor.project.factors.filter(topic="fmea")]
    for name, weight, said in plan["seats"]:
        entries = []
        for turn, (line, factor) in enumerate(cells):
            if found := said[turn % len(said)]:
                value = factor.scale.values[found[0]]
                ends = (value - 0.5, factor.scale.highest) if found[1] else (None, None)
                entries.append(Entry(line, factor.key, value, *ends, found[2]))
        import_ratings(actor=actor, seat=add_seat(actor=actor, name=name, weight=weight), entries=entries)
    update_round(actor=actor, round_id=actor.project.rounds.get(topic="fmea").pk, closed=True)
    for line, draft in zip(ids, plan["lines"], strict=True):
        for kind, description in draft["actions"]:
            # In any spreadsheet, an action of "-" or "n/a" means that there is none.
            if not says_nothing(description):
                add_action(actor=actor, line_id=line, kind=kind, description=description)
        if draft["agreed"]:
            agree_value(
                actor=actor, subject_id=line, factor="O", value=draft["agreed"][0] + 1, reason=draft["agreed"][1]
            )
    if len(causes := list(actor.project.causes.order_by("id"))) > 1:
        add_link(actor=actor, source=causes[0].node, target=causes[1].node, strength="High")
    update_ranking_settings(actor=actor, method=plan["method"], alpha=0.85, top_k=2)
    return actor


def essence(member):
    snapshot = capture(member.project_id, analyses=False)
    actions, ranking = sheet_rows(snapshot.actions), snapshot.results.ranking()
    return {
        "lines": snapshot.lines.columns,
        "kept": {line: dict(kept) for line, kept in snapshot.lines.extra.items()},
        "factors": snapshot.factors,
        "settings": snapshot.settings,
        "seats": [(seat.name, seat.weight) for seat in snapshot.seats],
        "ratings": [(list(said.cells()), said.ranges, said.comments) for said in snapshot.ratings.values()],
        "agreed": set(snapshot.agreed),
        "links": snapshot.links,
        "actions": [actions.get(pk) for pk in snapshot.lines.ids.tolist()],
        "ranking": (ranking.ranks.tolist(), np.nan_to_num(ranking.scores).round(9).tolist()),
    }


def imported(user, data, name):
    member = create_project(user=user, name="Copy")
    import_file(actor=member, data=data, name=name)
    return member


@settings(max_examples=10)
@example(plan=EVERY_AWKWARD_TEXT, kind=FORMATS[0])
@example(plan=EVERY_AWKWARD_TEXT, kind=FORMATS[-1])
@given(plan=PROJECTS, kind=st.sampled_from(FORMATS))
def test_any_project_comes_back_the_same(team, plan, kind):
    name, separator = kind
    with transaction.atomic():
        source = build(team.users["outsider"], plan)
        copy = imported(team.users["outsider"], fetch(source, name, separator=separator), name)
        assert essence(copy) == essence(source)
        transaction.set_rollback(True)


@pytest.mark.parametrize("name", [AIAG_VDA, CSV])
def test_importing_a_project_into_itself_changes_nothing(team, acted, name):
    before = essence(team.facilitator)
    report = import_file(actor=team.facilitator, data=fetch(team.facilitator, name), name=name)
    assert (report.lines_added, report.lines_changed, report.ratings, report.agreed_values) == (0, 0, 0, 0)
    assert essence(team.facilitator) == before


def test_a_copy_has_the_actions_and_revised_ratings(team, acted):
    copy = imported(team.users["outsider"], fetch(team.facilitator, CLASSIC), CLASSIC)
    assert essence(copy)["actions"] == essence(team.facilitator)["actions"]


def test_a_file_without_the_experts_ratings_still_gives_the_ranking(team, lines):
    copy = imported(team.users["outsider"], fetch(team.manager, CLASSIC), CLASSIC)
    assert essence(copy)["ranking"] == essence(team.facilitator)["ranking"]


def test_a_value_changed_on_the_form_comes_back_as_agreed(team, lines):
    book = book_of(fetch(team.facilitator, AIAG_VDA))
    cells_of(book["FMEA"])[0]["O"].value = 2
    import_file(actor=team.facilitator, data=saved(book), name=AIAG_VDA)
    assert [(found.row, found.factor, found.value) for found in essence(team.facilitator)["agreed"]] == [(0, 1, 2)]


def actions_in(member):
    fields = ("description", "kind", "line__ref", "cause__name", "target_o", "target_d")
    return sorted(member.project.actions.values_list(*fields), key=str)


@pytest.mark.parametrize(("name", "separator"), FORMATS[::3])
def test_an_action_keeps_its_cause_and_its_targets(team, lines, name, separator):
    actor = team.facilitator
    update_line(actor=actor, line_id=lines[1], cause="Cause 1")
    add_action(actor=actor, line_id=lines[0], on_cause=True, description="Filter", target_o=2, target_d=2.5)
    add_action(actor=actor, line_id=lines[1], description="Filter", target_d=3)
    before, data = actions_in(actor), fetch(actor, name, separator=separator)
    assert actions_in(imported(team.users["outsider"], data, name)) == before
    assert import_file(actor=actor, data=data, name=name).actions == 0
    assert actions_in(actor) == before


def test_a_target_off_the_scale_is_left_out_with_a_warning(team, acted):
    book = book_of(fetch(team.facilitator, CLASSIC))
    next(cell for row in cells_of(book["FMEA"]) if (cell := row["Target ratings"]).value).value = "D 11"
    report = import_file(actor=team.facilitator, data=saved(book), name=CLASSIC)
    assert any("not on the scale" in warning for warning in report.warnings)
    assert team.project.actions.last().target_d == 2


def test_a_copy_shows_the_same_risk_before_and_after(team, acted):
    copy = imported(team.users["outsider"], fetch(team.facilitator, CLASSIC), CLASSIC).project
    (row,) = comparisons(copy, list(comparison_keys(copy)))
    assert (row["before"]["rpn"], row["after"]["rpn"]) == (392, 48)


def test_a_lapsed_reason_has_lapsed_in_the_copy_too(team, acted):
    open_round(actor=team.facilitator)
    team.rate("expert", {acted[2]: (10, 5, 5)})
    found = attention(imported(team.users["outsider"], fetch(team.facilitator, CSV), CSV).project)
    assert [row["ref"] for row in found.rows(found.listed()) if row["risen"]] == ["3"]


@pytest.mark.parametrize(("name", "separator"), FORMATS[::3])
def test_a_copy_has_the_links_agreed_reasons_and_fuzzy_rules(team, lines, name, separator):
    actor, system = team.facilitator, BUILT_IN.to_json()
    team.close_rounds()
    system["rules"] = [rule | {"risk": "high"} if rule["S"] == "very high" else rule for rule in system["rules"]]
    set_fuzzy_system(actor=actor, system=system)
    update_ranking_settings(actor=actor, method="fuzzy-rpn")
    agree_value(actor=actor, subject_id=lines[0], factor="D", value=2, reason="=Trial 14; 试验")
    one, two = team.project.lines.all()[:2]
    add_link(actor=actor, source=one.mode.node, target=two.cause.node, strength="Medium low")
    copy = essence(imported(team.users["outsider"], fetch(actor, name, separator=separator), name))
    assert copy == essence(actor)
    assert (copy["settings"].fuzzy_system, copy["ranking"][0][2]) == (system, 1)
    assert [link.strength for link in copy["links"]] == ["Medium low"]
    assert [found.reason for found in copy["agreed"]] == ["=Trial 14; 试验"]


@pytest.mark.parametrize("method", ["owga-dematel", "fuzzy-rpn"])
def test_the_command_ranks_an_export_with_its_links_and_fuzzy_rules(team, lines, method, tmp_path, capsys):
    actor, system = team.facilitator, BUILT_IN.to_json()
    set_fuzzy_system(actor=actor, system=system | {"rules": [rule | {"risk": "high"} for rule in system["rules"]]})
    one, two = team.project.lines.all()[:2]
    add_link(actor=actor, source=one.cause.node, target=two.mode.node, strength="High")
    (file := tmp_path / CSV).write_bytes(fetch(actor, CSV))
    run_standalone("rank", [str(file), "--method", method, "--format", "json"])
    answers = json.loads(capsys.readouterr().out), team.api("manager").get(f"ranking/?method={method}").json()
    command, project = ({row["ref"]: row["score"] for row in answer["results"]} for answer in answers)
    assert command == pytest.approx(project)
