"""Pages, the report and messages use `core.figures`, so that rounding tells no untruth in them."""

from django.urls import reverse
from django.utils.html import strip_tags

from apps.baselines.services import freeze
from apps.computation.services import update_ranking_settings
from apps.exports.files import REPORT
from tests.exports.fetching import fetch, pdf_text


def test_a_severity_short_of_severe_and_two_close_scores_are_shown_as_they_are(team):
    first, second, third = team.add_lines(3)
    team.rate("expert", {first: (8.496, 2, 2), second: (6.2, 6.2, 6.2), third: (6.2002, 6.2002, 6.2002)})
    team.close_rounds()
    update_ranking_settings(actor=team.facilitator, alpha=0.70000001)
    baseline, browser = freeze(actor=team.facilitator, name="Gate 2"), team.browser("manager")
    pages = [reverse("ranking", args=[team.id]), reverse("baseline", args=[team.id, baseline.pk])]
    texts = [*(strip_tags(browser.get(page).text) for page in pages), pdf_text(fetch(team.manager, REPORT))]
    for text in texts:
        assert [figure for figure in ("8.496", "6.2000", "6.2002") if figure not in text] == []
    # The ranking page has α in its form.
    assert all("α = 0.70000001" in text for text in texts[1:])


def test_a_refusal_quotes_the_number_that_was_given(team):
    (line,) = team.add_lines(1)
    answer = team.api("expert").put("ratings/", [{"line": line, "factor": "S", "value": 10.0000001}])
    assert "10.0000001 is off the scale" in answer.text
