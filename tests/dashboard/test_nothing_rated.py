import pytest


@pytest.mark.analyses
@pytest.mark.parametrize("path", ["confidence", "causes", "methods"])
def test_rating_is_offered_only_once_there_are_lines(team, path):
    browser, url = team.browser("facilitator"), f"/projects/{team.id}/{path}/"
    empty = browser.get(url).text
    assert ("The worksheet has no lines yet" in empty, "Rate lines" in empty) == (True, False)
    team.add_lines(1)
    assert "Rate lines" in browser.get(url).text
