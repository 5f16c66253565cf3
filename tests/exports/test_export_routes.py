from urllib.parse import unquote

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.exports import files
from apps.projects.services.projects import update_project
from tests.exports.fetching import body


@pytest.mark.parametrize("name", files.NAMES)
def test_a_file_is_for_members_who_may_see_results(team, name):
    page, route = f"/projects/{team.id}/export/{name}", f"exports/{name}"
    for who, status in (("expert", 403), ("outsider", 404)):
        assert team.browser(who).get(page).status_code == team.api(who).get(route).status_code == status
    team.close_rounds()
    media_type = files.MEDIA_TYPES[name.partition(".")[2]]
    for response in (team.browser("expert").get(page), team.api("manager").get(route, HTTP_ACCEPT=media_type)):
        assert response["Content-Type"].startswith(media_type)
        assert "no-store" in response["Cache-Control"]
        assert len(body(response)) == int(response["Content-Length"]) > 0


@pytest.mark.parametrize(
    ("query", "status"), [("baseline=approved", 404), ("baseline=99", 404), ("baseline=x", 400), ("separator=x", 400)]
)
def test_a_bad_query_is_refused(team, query, status):
    response = team.api("manager").get(f"exports/worksheet.csv?{query}", HTTP_ACCEPT="text/csv")
    assert (response.status_code, response["Content-Type"]) == (status, "application/json")
    assert team.browser("manager").get(f"/projects/{team.id}/export/worksheet.csv?{query}").status_code == status


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ('../a"\r\nSet-Cookie: b;', "a Set-Cookie b"),
        ("水泵\u202efdp.exe", "水泵 fdp exe"),
        ("???", "FMEA"),
        ("漏" * 200, "漏" * 30),
    ],
)
def test_any_project_name_gives_a_safe_file_name(team, name, stem):
    update_project(actor=team.facilitator, name=name)
    response = team.api("manager").get("exports/worksheet.csv")
    header, expected = response["Content-Disposition"], f"{stem} - revision {team.project.revision} worksheet.csv"
    assert body(response) and header.isascii()
    assert unquote(header) in (f'attachment; filename="{expected}"', f"attachment; filename*=utf-8''{expected}")


def test_the_page_offers_each_role_its_files(team, lines):
    def page(who):
        return team.browser(who).get(f"/projects/{team.id}/export/").text

    assert "report.pdf" not in page("expert") and "rating-sheet.xlsx" in page("expert")
    assert "report.pdf" in page("manager") and "rating-sheet.xlsx" not in page("manager")
    assert 'name="seat"' in page("facilitator") and 'name="seat"' not in page("expert")


def test_the_page_offers_a_baselines_files(team, approved):
    page = team.browser("manager").get(f"/projects/{team.id}/export/?baseline=approved").text
    assert all(f"{name}?baseline={approved.pk}" in page for name in files.NAMES)


def test_the_queries_do_not_grow_with_lines_or_experts(team, lines):
    def queries():
        client = team.api("facilitator")
        with CaptureQueriesContext(connection) as captured:
            body(client.get("exports/aiag-vda.xlsx"))
        return len(captured)

    few = queries()
    team.join("third-expert")
    team.rate("third-expert", dict.fromkeys(team.add_lines(30), (5, 5, 5)))
    assert queries() == few
