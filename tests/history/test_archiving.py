from apps.history.models import Event


def test_the_pages_archive_and_restore_a_line_and_a_project(team):
    (line,) = team.add_lines(1)
    pages, base = team.browser("facilitator"), f"/projects/{team.id}/"
    for thing, where in ((f"worksheet/{line}/", "worksheet/?show=archived"), ("settings/", "settings/general/")):
        pages.post(f"{base}{thing}archive/")
        assert f"{base}{thing}restore/" in pages.get(base + where).text
        pages.post(f"{base}{thing}restore/")
    kinds = list(Event.objects.order_by("id").values_list("kind", flat=True))
    assert kinds[-4:] == ["line.archived", "line.restored", "project.archived", "project.restored"]
