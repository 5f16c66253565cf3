import pytest

from apps.history.models import Event
from apps.projects.services.projects import create_project, update_project
from apps.projects.services.seats import update_seat
from apps.ratings.models import Rating
from apps.worksheets.services import add_line


@pytest.fixture
def line(team):
    return team.add_lines(1)[0]


def pooled(team):
    answer = team.api("manager").get("ranking/").json()
    return (answer["results"] + answer["unrated"])[0]["pooled"]


def test_a_rating_is_a_number_or_a_label(team, line):
    client = team.api("expert")
    entries = [
        {"line": line, "factor": "S", "value": " extreme"},
        {"line": line, "factor": "O", "value": 3, "low": 2, "high": 5, "comment": "Little data"},
        {"line": line, "factor": "D", "value": None},
    ]
    assert client.put("ratings/", entries).json() == {"changed": 3}
    assert client.put("ratings/", entries).json() == {"changed": 0}
    listed = client.get("ratings/").json()["results"]
    assert [(r["line"], r["factor"], r["value"], r["high"], r["comment"]) for r in listed] == [
        (line, "S", 8, None, ""),
        (line, "O", 3, 5, "Little data"),
        (line, "D", None, None, ""),
    ]
    assert pooled(team) == {"S": 8, "O": 3, "D": None}


@pytest.mark.parametrize(
    ("bad", "field"),
    [
        ('"value": 11', "value"),
        ('"value": 0', "value"),
        ('"value": NaN', "value"),
        ('"value": 1e999', "value"),
        ('"value": true', "value"),
        ('"value": "Awful"', "value"),
        ('"value": "\\ud800"', "value"),
        ('"value": [3]', "value"),
        ('"value": 3, "low": 4', "low"),
        ('"value": 3, "high": 11', "high"),
        ('"value": 3, "factor": "X"', "factor"),
        ('"value": 3, "factor": "S"', "factor"),
        ('"value": 3, "line": FOREIGN', "line"),
        ('"value": 3, "round": 999999', "round"),
    ],
)
def test_one_bad_rating_is_named_and_none_is_saved(team, line, bad, field):
    foreign = add_line(actor=create_project(user=team.users["expert"], name="Other"), failure_mode="Leak")
    events, revision = Event.objects.count(), team.project.revision
    body = f'[{{"line": {line}, "factor": "S", "value": 5}}, {{"line": {line}, "factor": "O", {bad}}}]'
    response = team.api("expert").put(
        "ratings/", body.replace("FOREIGN", str(foreign.pk)), content_type="application/json"
    )
    assert (response.status_code, list(response.json())) == (400, [f"1.{field}"])
    assert (Rating.objects.count(), Event.objects.count(), team.project.revision) == (0, events, revision)


def test_ratings_kept_for_one_seat_are_not_saved_to_another(team, line):
    route = f"ratings/?seat={team.expert.seat.pk}"
    assert team.api("second-expert").put(route, [{"line": line, "factor": "S", "value": 5}]).status_code == 412


def test_the_history_has_each_rating_before_and_after(team, line):
    team.rate("expert", {line: (8, 3, 4)})
    team.rate("expert", {line: (8, 5, 4)})
    event = Event.objects.latest("id")
    assert (event.actor.username, event.before, event.after) == ("expert", {"O": 3}, {"O": 5})


def test_seats_count_by_weight_over_those_who_rated(team, line):
    team.rate("expert", {line: (8, 2, 4)})
    team.rate("second-expert", {line: (4, 6)})
    update_seat(actor=team.facilitator, seat_id=team.expert.seat.pk, weight=3)
    assert pooled(team) == {"S": 7, "O": 3, "D": 4}
    update_seat(actor=team.facilitator, seat_id=team.expert.seat.pk, weight=0)
    assert pooled(team) == {"S": 4, "O": 6, "D": None}


def test_who_sees_whose_ratings(team, line):
    team.rate("expert", {line: (8,)})
    team.rate("second-expert", {line: (4,)})

    def seen(name):
        return [(r["value"], r["expert"]) for r in team.api(name).get("ratings/").json()["results"]]

    assert seen("expert") == [(8, "expert")]
    assert seen("manager") == [(4, None), (8, None)]
    assert seen("facilitator") == [(8, "expert"), (4, "second-expert")]
    team.close_rounds()
    assert seen("expert") == [(4, None), (8, "expert")]
    update_project(actor=team.facilitator, anonymous=False)
    assert seen("manager") == seen("facilitator")


def test_a_closed_round_takes_no_rating(team, line):
    team.close_rounds()
    response = team.api("expert").put("ratings/", [{"line": line, "factor": "S", "value": 5}])
    assert (response.status_code, response.json()["0.line"][0][:28]) == (400, "Line 1 is in no open round. ")


def test_a_seats_latest_rating_counts_and_earlier_rounds_stay_readable(team):
    disputed, settled = team.add_lines(2)
    team.rate("expert", {disputed: (9, 2, 2)})
    team.api("second-expert").put("ratings/", [{"line": disputed, "factor": "S", "value": 3, "comment": "Guarded"}])
    first = team.project.rounds.get()
    team.close_rounds()
    assert team.api("facilitator").post("rounds/", {"subjects": [disputed]}).status_code == 201
    team.rate("second-expert", {disputed: (7,)})

    assert pooled(team)["S"] == 8
    earlier = team.api("facilitator").get(f"ratings/?round={first.pk}&factor=S").json()["results"]
    assert [rating["value"] for rating in earlier] == [9, 3]
    (card,) = team.api("expert").get(f"ratings/cards/?id={disputed}&id={settled}").json()
    assert (card["ratings"], card["earlier"]["S"]) == ({}, 9)
    assert card["spread"]["S"] == {
        "counts": [{"value": 3, "count": 1}, {"value": 9, "count": 1}],
        "comments": [{"value": 3, "comment": "Guarded"}],
    }


def test_a_fresh_round_sets_a_cells_earlier_ratings_and_agreed_value_aside(team, line):
    team.rate("expert", {line: (8, 8, 8)})
    team.rate("second-expert", {line: (8, 8, 8)})
    team.close_rounds()
    client = team.api("facilitator")
    client.post("agreed-values/", {"line": line, "factor": "O", "value": 9, "reason": "Field data"})
    client.post("rounds/", {"fresh": True})
    team.rate("expert", {line: (None, 2)})
    assert pooled(team) == {"S": 8, "O": 2, "D": 8}


def test_a_seat_that_is_left_out_sets_nothing_aside_in_a_fresh_round(team, line):
    team.rate("expert", {line: (9, 5, 5)})
    team.close_rounds()
    update_seat(actor=team.facilitator, seat_id=team.second_expert.seat.pk, weight=0)
    team.api("facilitator").post("rounds/", {"fresh": True})
    team.rate("second-expert", {line: (2, 2, 2)})
    assert pooled(team) == {"S": 9, "O": 5, "D": 5}


def test_an_agreed_value_replaces_the_mean_until_it_is_withdrawn(team, line):
    team.rate("expert", {line: (4, 4, 4)})
    client, body = team.api("facilitator"), {"line": line, "factor": "S", "value": "Serious", "reason": "Burns"}
    assert "still open" in client.post("agreed-values/", body).json()["line"][0]
    team.close_rounds()
    agreed = client.post("agreed-values/", body).json()
    assert (agreed["line"], pooled(team)["S"]) == (line, 9)
    client.delete(f"agreed-values/{agreed['id']}/")
    assert pooled(team)["S"] == 4


def test_the_panel_page_closes_a_round_agrees_a_value_and_opens_another(team):
    rated, unrated = team.add_lines(2)
    team.rate("expert", {rated: (4, 4, 4)})
    client, panel = team.browser("facilitator"), f"/projects/{team.id}/panel/"
    assert [(row.done, row.total) for row in client.get(panel).context["progress"]] == [(1, 2), (0, 2)]
    client.post(f"{panel}rounds/{team.project.rounds.get().pk}/", {"close": ""})
    agreement = {"names": "7", "factor": "S", "value": "9", "reason": "Burns"}
    assert "no line “7”" in client.post(f"{panel}agree/", agreement).text
    assert "Burns" in client.post(f"{panel}agree/", {**agreement, "names": "1"}, follow=True).text
    client.post(f"{panel}rounds/new/", {"which": "unrated", "blind": "on"})
    queue = team.api("expert").get("ratings/queue/").json()
    assert queue == {"subjects": [unrated], "done": [], "effects": [], "effects_done": [], "effect_factors": []}
