from pathlib import Path

import pytest

from apps.baselines import storage
from apps.baselines.services import freeze
from apps.computation.engines import owga_dematel
from apps.exports.files import REPORT
from apps.exports.report import confidence
from apps.snapshots.capture import capture
from tests.computation.analysis.panels import EXPERTS, settle, split_panel
from tests.exports.fetching import fetch, pdf_text


def report_of_a_baseline(team):
    return pdf_text(fetch(team.manager, REPORT, baseline=freeze(actor=team.facilitator, name="Gate 2").pk))


@pytest.mark.analyses
def test_a_baseline_has_the_figures_of_the_page(team):
    split_panel(team)
    drawn = capture(team.id, analyses=True).results.confidence.resampled
    rows = team.api("manager").get("confidence/").json()["results"]
    shown = [(row["chance"], row["rank_low"], row["rank_high"]) for row in rows]
    assert shown == list(zip(drawn.chance, drawn.low, drawn.high, strict=True))
    text = report_of_a_baseline(team)
    assert "A draw moves each of the panel" in text
    assert "earlier release" not in text


def test_an_older_baseline_says_that_it_resampled_the_experts():
    snapshot = storage.decode((Path(__file__).parents[1] / "baselines" / "format-1.json").read_bytes())
    ranking = snapshot.results.ranking()
    section = str(confidence.section(snapshot, ranking))
    assert "picked 3 experts from the panel at random" in section
    assert "too narrow" in section
    assert "63%" in section
    assert "A draw moves" not in section
    assert "overstates how firm" in " ".join(confidence.findings(snapshot, ranking))


def test_the_report_names_lines_with_one_rater_and_says_why_it_has_no_draws(team):
    team.join("third-expert")
    settle(team, top_k=1)
    for severity, (name, line) in enumerate(zip(EXPERTS, team.add_lines(3), strict=True), 5):
        team.rate(name, {line: (severity, 5, 5)})
    team.close_rounds()
    text = report_of_a_baseline(team)
    assert "3 lines rest on one rater for at least one factor. In the top 1: line 3." in text
    assert "No factor of any line has two raters" in text
    assert "Cause 3 1 S, O, D" in text


def test_a_draw_that_cannot_be_ranked_does_not_stop_a_baseline(team, monkeypatch):
    def singular(*arguments):
        raise owga_dematel.SingularLoop([])

    split_panel(team)
    settle(team, method="owga-dematel")
    monkeypatch.setattr("apps.computation.engines.draws.summarise", singular)
    monkeypatch.setattr("apps.computation.analysis.panel.decisive_experts", singular)
    text = report_of_a_baseline(team)
    assert "In some draws of the panel: Links form a closed loop" in text
    assert "whichever expert is left out" not in text
