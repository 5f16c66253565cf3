from apps.worksheets.services import save_lines
from tests.forms.pages import form_at


def test_the_preview_lists_lost_severities_first_and_only_a_current_one_converts(team):
    rows = [("Bursts", "Flood"), ("Bursts", "Flood"), ("Rattles", "")]
    drafts = [{"failure_mode": mode, "effect": effect, "cause": f"Cause {n}"} for n, (mode, effect) in enumerate(rows)]
    low, high, bare = save_lines(actor=team.facilitator, drafts=drafts).ids
    team.rate("expert", {low: (7, 2, 2), high: (10, 2, 2), bare: (3, 2, 2)})
    client, page = team.browser("facilitator"), f"/projects/{team.id}/settings/general/kind/?kind=design"

    preview = client.get(page)
    shown = [(row["line"], row["before"], row["after"], row["outcome"]) for row in preview.context["rows"]]
    assert shown == [(bare, 3, None, "loses"), (low, 7, 10, "rises")]
    assert "This cannot be undone" in preview.text

    old = form_at(client, page).values()
    team.rate("expert", {high: (9, 2, 2)})
    for data in (old, {}):
        assert "have changed since the preview" in client.post(page, data, follow=True).text
        assert team.project.kind_key == "classic"
    client.post(page, form_at(client, page).values())
    assert team.project.kind_key == "design"
