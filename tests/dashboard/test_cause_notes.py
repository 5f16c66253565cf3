"""Fuzzy OWGA-DEMATEL's surprises are explained wherever its ranks are shown."""

from dataclasses import replace

import numpy as np
import pytest

from apps.baselines.services import freeze
from apps.computation.engines.method import OPERATORS, Options, Pooled
from apps.computation.engines.owga_dematel import METHOD
from apps.computation.engines.ranking import rank_lines
from apps.computation.notes import causes as notes
from apps.exports.files import REPORT
from apps.projects.builtin_scales import builtin_scale
from apps.projects.scales import Level, Scale
from apps.worksheets.links.services import add_link
from apps.worksheets.models import Line
from config.cli import run_standalone
from tests.computation.analysis.panels import settle
from tests.exports.fetching import fetch, pdf_text

LOWERED = "The cause “Cause 1” has rank 3 of 3, but would have rank 1 without the links into it."
TERMS = "its seven terms treat 2 as 3, 5 as 6 and 8 as 9."


@pytest.fixture
def lines(team):
    ids = team.add_lines(3)
    team.rate("expert", dict(zip(ids, [(10, 9, 9), (5, 5, 5), (2, 2, 2)], strict=True)))
    settle(team, method="owga-dematel")
    return [Line.objects.get(pk=pk) for pk in ids]


def link_into_the_worst(team, lines):
    return add_link(actor=team.facilitator, source=lines[2].cause.node, target=lines[0].cause.node, strength="Medium")


def test_one_link_sends_the_worst_cause_to_last_place_and_every_view_says_so(team, lines):
    api, browser = team.api("manager"), team.browser("manager")
    before = api.get("ranking/").json()
    assert (before["results"][0]["ref"], before["cause_notes"]["lowered_causes"]) == ("1", [])

    link_into_the_worst(team, lines)
    assert api.get("ranking/").json()["results"][-1]["ref"] == "1"
    frozen = f"ranking/?baseline={freeze(actor=team.facilitator, name='Linked').pk}"
    for route in ("ranking/", "ranking/?top=1", "causes/", frozen):
        found = api.get(route).json()["cause_notes"]
        assert found["lowered_causes"] == [
            {"id": lines[0].cause_id, "name": "Cause 1", "rank": 3, "rank_without_links": 1}
        ]
        assert found["merged_levels"] == {key: [[2, 3], [5, 6], [8, 9]] for key in "SOD"}
        assert (found["sentences"][0], found["sentences"][-1][-len(TERMS) :]) == (LOWERED, TERMS)
    paths = ("ranking/", "causes/", f"lines/{lines[0].pk}/", frozen)
    texts = [browser.get(f"/projects/{team.id}/{path}").text for path in paths]
    for text in (*texts, pdf_text(fetch(team.manager, REPORT))):
        assert LOWERED in text
        assert TERMS in text
    assert LOWERED not in browser.get(f"/projects/{team.id}/lines/{lines[1].pk}/").text
    assert api.get("ranking/?method=rpn").json()["cause_notes"] is None


def test_whoever_draws_or_changes_the_link_is_told(team, lines):
    settle(team, method="rpn")
    form = {"source": lines[2].cause.node, "target": lines[0].cause.node, "strength": "Medium"}
    assert LOWERED in team.browser("facilitator").post(f"/projects/{team.id}/causes/links/", form, follow=True).text
    api, route = team.api("facilitator"), f"links/{team.project.links.get().pk}/"
    assert api.put(route, {"strength": "High"}, format="json").json()["warnings"][0] == LOWERED
    assert "warnings" not in team.api("expert").get(route).json()

    api.delete(route)
    ends = {"source": {"kind": "cause", "id": lines[0].cause_id}, "target": {"kind": "mode", "id": lines[1].mode_id}}
    assert api.post("links/", ends | {"strength": "Low"}, format="json").json()["warnings"] == []


def test_one_link_lifts_a_trivial_cause_to_the_top_and_every_view_says_so(team, lines):
    raised = "The cause “Cause 3” has rank 1 of 3, but would have rank 3 without the links out of it"
    api, browser = team.api("facilitator"), team.browser("manager")
    ends = {"source": {"kind": "cause", "id": lines[2].cause_id}, "target": {"kind": "mode", "id": lines[0].mode_id}}
    assert api.post("links/", ends | {"strength": "Very high"}, format="json").json()["warnings"][0].startswith(raised)
    assert api.get("ranking/").json()["cause_notes"]["raised_causes"] == [
        {"id": lines[2].cause_id, "name": "Cause 3", "rank": 1, "rank_without_links": 3}
    ]
    paths = ("ranking/", "causes/", f"lines/{lines[2].pk}/")
    texts = [browser.get(f"/projects/{team.id}/{path}").text for path in paths]
    assert all(raised in text for text in (*texts, pdf_text(fetch(team.manager, REPORT))))
    assert "Rank 3 without the links out of it" in texts[1]


def test_the_command_says_it_of_an_export(team, lines, tmp_path, capsys):
    link_into_the_worst(team, lines)
    (file := tmp_path / "fmea.xlsx").write_bytes(fetch(team.facilitator, "rpn.xlsx"))
    run_standalone("rank", [str(file), "--method", "owga-dematel"])
    said = capsys.readouterr().err
    assert f"note: {LOWERED}" in said
    assert TERMS in said


def linked_worksheet(seed):
    """Thirty lines, three of them unrated, on twelve causes and eight modes; and fifteen links into causes."""
    random = np.random.default_rng(seed)
    values = random.integers(2, 10, (30, 3)).astype(float)
    values[random.choice(30, 3, replace=False), 0] = np.nan
    causes, modes = 2 * random.integers(1, 13, 30), 2 * random.integers(1, 9, 30) + 1
    links = np.stack([random.choice([*causes, *modes], 15), random.choice(causes, 15)], axis=1)
    links = np.unique(links[links[:, 0] != links[:, 1]], axis=0)
    triangles, strengths = values[..., None] + [-1, 0, 1], np.tile([3.0, 5, 7], (len(links), 1))
    return Pooled(tuple("SOD"), np.array([(1.0, 10)] * 3), values, triangles, causes, modes, links, strengths)


def notes_of(ranking, operator="power-sum", **options):
    return notes.cause_notes(ranking, operator, {}, lambda lines: [{"cause": "A"} for _ in lines], **options)


@pytest.mark.parametrize("operator", OPERATORS)
@pytest.mark.parametrize("seed", range(5))
def test_the_rank_without_links_is_the_one_that_removing_them_gives(seed, operator):
    pooled, expected = linked_worksheet(seed), {}
    ranking = rank_lines(pooled, METHOD, 0.8, Options(operator))
    for line in ranking.order:
        kept = pooled.links[:, 1] != pooled.causes[line]
        without = replace(pooled, links=pooled.links[kept], link_triangles=pooled.link_triangles[kept])
        if (rank := rank_lines(without, METHOD, 0.8, Options(operator)).ranks[line]) < ranking.ranks[line]:
            expected[pooled.causes[line]] = (ranking.ranks[line], rank)
    found = notes_of(ranking, operator)
    assert expected
    assert {cause.node: (cause.rank, cause.rank_without_links) for cause in found.lowered_causes} == expected


@pytest.mark.parametrize("seed", range(5))
def test_every_cause_that_links_out_of_it_or_its_modes_raise_is_named(seed):
    pooled, expected = linked_worksheet(seed), {}
    ranking = rank_lines(pooled, METHOD, 0.8, Options())
    for line in ranking.order:
        cause = pooled.causes[line]
        own = {cause, *pooled.modes[pooled.rated & (pooled.causes == cause)]}
        kept = [source not in own for source, _ in pooled.links]
        without = replace(pooled, links=pooled.links[kept], link_triangles=pooled.link_triangles[kept])
        if (rank := rank_lines(without, METHOD, 0.8, Options()).ranks[line]) > ranking.ranks[line]:
            expected[cause] = (ranking.ranks[line], rank)
    assert expected
    assert {cause.node: (cause.rank, cause.rank_without_links) for cause in notes_of(ranking).raised_causes} == expected


def test_causes_that_are_not_checked_are_counted(monkeypatch):
    ranking = rank_lines(linked_worksheet(0), METHOD, 0.7, Options())
    receiving = len(set(ranking.pooled.links[:, 1]) & set(ranking.pooled.causes[ranking.order]))
    stored_by_another_engine = replace(ranking, ranks=np.where(ranking.ranks, 1, 0))
    assert notes_of(stored_by_another_engine).unchecked_count == receiving

    monkeypatch.setattr(notes, "MOST_CHECKED", 2)
    assert f"Links also lead into {receiving - 2} causes" in " ".join(notes_of(ranking).sentences)


def test_the_levels_that_count_alike_come_from_the_scales():
    def said(**scales):
        return [text.partition(": ")[2] for text in notes.CauseNotes(0, [], 0, scales).sentences]

    ten, seven, five = map(builtin_scale, ("10", "7", "5"))
    edited = Scale((*(Level(value, str(value), "", (0, 1, 3)) for value in (1, 2, 3)), Level(4, "4")))
    assert said(S=ten, O=ten, D=ten) == [TERMS]
    assert said(S=seven, O=five, D=five) == []
    assert said(S=ten, O=five, D=edited) == [f"for S, {TERMS[:-1]}; for D, its two terms treat 1 and 2 as 3."]
