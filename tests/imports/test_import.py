from dataclasses import replace

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from apps.actions.models import Action
from apps.computation.loading import load
from apps.core import limits
from apps.history.models import Event
from apps.imports.importing.options import Options
from apps.imports.reading.pooling import pooled_of
from apps.imports.services import import_file
from apps.projects.selectors import factors_of
from apps.ratings.models import AgreedValue, Rating
from apps.ratings.services.agreement import agree_value
from apps.ratings.services.rounds import open_round
from apps.worksheets.selectors import lines_of
from tests import papers
from tests.imports.sheets import PUMP, SAMPLES, as_csv, rating_sheet, read, warned

NO_REFS = """
Failure mode | Cause | S | O | D
Leaks        | Worn  | 8 | 3 | 4
Seizes       | Dry   | 9 | 2 | 5
"""


def bring(team, source, who="facilitator", dry_run=False, **options):
    data = source if isinstance(source, bytes) else as_csv(source)
    return import_file(actor=team.member(who), data=data, name="fmea.csv", options=Options(**options), dry_run=dry_run)


def refusal(team, source, **options):
    before = Event.objects.count(), team.project.revision
    with pytest.raises(ValidationError) as raised:
        bring(team, source, **options)
    assert (Event.objects.count(), team.project.revision) == before
    return raised.value.message_dict


def pooled(team):
    return load(team.id).pooled.values.tolist()


def worksheet(team):
    return [(line.ref, line.mode.name, line.texts["cause"]) for line in lines_of(team.project)]


@pytest.mark.parametrize(
    "path",
    [
        *(papers.CASES / f"{name}.csv" for name in ("cstn", "metro-door-fuzzy", "silane")),
        *(path for path in sorted(SAMPLES.iterdir()) if path.stem != "bad-cells"),
    ],
    ids=lambda path: path.stem,
)
def test_a_project_pools_what_the_command_pools_and_a_second_import_changes_nothing(team, path):
    first = bring(team, path.read_bytes())
    expected, found = pooled_of(read(path.read_bytes())), load(team.id).pooled
    assert found.values == pytest.approx(expected.values, nan_ok=True)
    assert found.triangles == pytest.approx(expected.triangles, nan_ok=True)
    again = bring(team, path.read_bytes())
    assert first.lines_added == len(expected.values)
    assert (again.lines_added, again.lines_changed, again.ratings, again.actions) == (0, 0, 0, 0)


def test_experts_go_to_seats_by_name_and_others_get_a_seat_without_a_user(team):
    bring(team, "Failure mode|S (Expert)|O (Expert)|D (Expert)|S (Lab)|O (Lab)|D (Lab)\nLeaks|8|3|4|6|3|2")
    assert set(Rating.objects.filter(factor__key="S").values_list("seat__name", "seat__user__username", "value")) == {
        ("expert", "expert", 8),
        ("Lab", None, 6),
    }


def test_a_dry_run_says_the_same_and_saves_nothing(team):
    events = Event.objects.count()
    dry = bring(team, PUMP, dry_run=True, scale="7")
    assert (Event.objects.count(), worksheet(team), team.project.scale) == (events, [], "10")
    assert dry.digest  # Only a preview has one.
    assert replace(dry, digest="") == bring(team, PUMP, scale="7")


def test_every_bad_cell_is_named_and_nothing_is_saved(team):
    assert set(refusal(team, PUMP.replace("| 8 |", "| 11 |").replace("| 5 |", "| x |"))) == {"D2", "F3"}


def test_what_only_the_worksheet_refuses_is_named_by_its_cell_too(team):
    assert set(refusal(team, f"Item|Failure mode|S|O|D\n{'a > ' * limits.STRUCTURE_DEPTH}b|Leaks|8|3|4")) == {"A2"}


def test_a_second_import_updates_by_reference_and_leaves_what_it_does_not_name(team):
    bring(team, PUMP)
    report = bring(team, "Ref|Failure mode|S|O|D|Shift\nA|Drips|8||6|Night\nC|Rattles|2|2|2|")
    assert worksheet(team) == [("A", "Drips", "Worn"), ("B", "Seizes", "Dry"), ("C", "Rattles", "")]
    assert pooled(team) == [[8, 3, 6], [9, 2, 5], [2, 2, 2]]
    assert lines_of(team.project)[0].extra == [["Plant", "North"], ["Shift", "Night"]]
    assert (report.lines_added, report.lines_changed, report.ratings) == (1, 1, 4)


def test_rows_without_references_are_known_by_their_words_not_their_places(team):
    bring(team, NO_REFS)
    bring(team, NO_REFS.replace("Leaks", "Rattles | Loose | 2 | 2 | 2\nLeaks").replace("| 9 |", "| 10 |"))
    assert worksheet(team) == [("1", "Leaks", "Worn"), ("2", "Seizes", "Dry"), ("3", "Rattles", "Loose")]
    assert pooled(team) == [[8, 3, 4], [10, 2, 5], [2, 2, 2]]


def test_references_saved_as_decimals_are_the_same_lines(team):
    bring(team, "Ref|Failure mode|S|O|D\n1|Leaks|8|3|4\n2|Seizes|9||5")
    report = bring(team, "Ref|Failure mode|S|O|D\n1.0|Leaks|8|3|4\n2.0|Seizes|9||5")
    assert (report.lines_added, report.warnings) == (0, ["Unrated, for want of a rating: row 3."])


def test_another_worksheet_with_the_same_references_is_warned_of_and_can_be_added(team):
    bring(team, PUMP)
    other = "Ref|Failure mode|Cause|S|O|D\nA|Cracks|Frost|7|7|8"
    assert "another failure mode and cause" in warned(bring(team, other, dry_run=True))
    bring(team, other, update=False)
    assert [mode for _, mode, _ in worksheet(team)] == ["Leaks", "Seizes", "Cracks"]


def test_after_the_round_new_ratings_make_a_closed_round_of_their_own(team):
    bring(team, PUMP)
    team.close_rounds()
    bring(team, PUMP)
    assert team.project.rounds.count() == 1
    assert "Round 2" in warned(bring(team, PUMP.replace("| 8 |", "| 7 |")))
    assert (pooled(team)[0], team.project.rounds.filter(closed_at=None).count()) == ([7, 3, 4], 0)
    assert Rating.objects.get(counts=False).value == 8


def test_an_old_file_does_not_undo_a_re_rating(team):
    bring(team, PUMP)
    team.close_rounds()
    line = lines_of(team.project)[0].pk
    open_round(actor=team.facilitator, subject_ids=[line], fresh=True)
    team.rate("expert", {line: (8, 1, 2)})
    assert "re-rating" in warned(bring(team, PUMP))
    assert pooled(team)[0] == [8, 1, 2]


def test_agreed_values_come_in_and_one_that_hides_a_new_rating_is_named(team):
    bring(team, PUMP)
    team.close_rounds()
    agree_value(actor=team.facilitator, subject_id=lines_of(team.project)[0].pk, factor="S", value=6, reason="Tested")
    assert "still counts" in warned(bring(team, PUMP.replace("| 8 |", "| 7 |")))
    bring(team, PUMP, columns={"D": "agreed:S"})
    assert pooled(team) == [[8, 3, 4], [9, 2, 5]]
    assert AgreedValue.objects.filter(counts=True).count() == 2


def test_actions_come_in_and_their_ratings_do_not_pass_for_the_first(team):
    sheet = "Failure mode|S|O|D|RPN|Recommended action|Responsible|S|O|D\nLeaks|8|6|4|192|Harder seal|Design|8|2|3"
    assert bring(team, sheet).actions == 1
    assert (pooled(team), Action.objects.count()) == ([[8, 6, 4]], 1)


def test_the_scale_follows_the_file_until_the_project_is_rated(team):
    five = "Failure mode|S|O|D\nLeaks|5|3|4"
    bring(team, five, scale="5")
    assert team.project.scale == "5"
    assert "scale" in refusal(team, five, scale="10")
    assert set(refusal(team, PUMP)) == {"D2", "D3"}


def test_a_further_factor_is_added_once(team):
    for _ in range(2):
        bring(team, "Failure mode|S|O|D|Factor: Repair cost\nLeaks|8|3|4|6")
    assert [factor.key for factor in factors_of(team.project)] == ["S", "O", "D", "Repair_cost"]
    assert pooled(team) == [[8, 3, 4, 6]]


def test_a_new_seat_on_rated_lines_is_warned_of(team):
    bring(team, PUMP, seat="expert")
    assert "pooled with those of “expert”" in warned(bring(team, PUMP))


def test_an_expert_imports_their_own_rating_sheet_and_it_changes_no_line(team):
    team.add_lines(2)
    report = bring(team, rating_sheet("1|Mode 1|Edited|8|3|4\n2|Mode 2|Cause 2|||"), "expert")
    assert (report.ratings, worksheet(team)[0]) == (3, ("1", "Mode 1", "Cause 1"))
    assert {rating.seat for rating in Rating.objects.all()} == {team.expert.seat}


@pytest.mark.parametrize(
    ("who", "data", "options"),
    [
        ("expert", as_csv(PUMP), {}),
        ("expert", rating_sheet("1|Mode 1|Cause 1|8|3|4", "second-expert"), {}),
        ("expert", rating_sheet("1|Mode 1|Cause 1|8|3|4"), {"seat": "second-expert"}),
        ("expert", rating_sheet("1|Mode 1|Cause 1|8|3|4"), {"columns": {"D": "S@second-expert"}}),
        ("manager", as_csv(PUMP), {}),
    ],
    ids=["worksheet", "another's sheet", "another seat", "mapped to another seat", "manager"],
)
def test_nobody_else_but_a_facilitator_imports_more(team, who, data, options):
    team.add_lines(1)
    with pytest.raises(PermissionDenied):
        bring(team, data, who, **options)
    assert not Rating.objects.exists()


def test_a_rating_sheet_must_fit_the_lines_the_scale_and_the_round(team):
    team.add_lines(1)
    assert set(refusal(team, rating_sheet("1|Other|Else|8|3|4\n9|Mode 9|Cause 9|8|3|4"), who="expert")) == {"A2", "A3"}
    for who in ("expert", "facilitator"):
        assert (
            "converts no ratings"
            in refusal(team, rating_sheet("1|Mode 1|Cause 1|5|3|4", scale="5"), who=who)["file"][0]
        )
    team.close_rounds()
    assert "closed" in refusal(team, rating_sheet("1|Mode 1|Cause 1|8|3|4"), who="expert")["A2"][0]


def test_a_rating_repeated_on_a_sheet_counts_for_the_new_round(team):
    team.rate("expert", {team.add_lines(1)[0]: (8, 3, 4)})
    team.close_rounds()
    second = open_round(actor=team.facilitator)
    bring(team, rating_sheet("1|Mode 1|Cause 1|8|3|4"))
    assert second.ratings.filter(seat=team.expert.seat).count() == 3
