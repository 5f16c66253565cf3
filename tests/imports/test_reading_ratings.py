import pytest
from django.core.exceptions import ValidationError

from apps.imports.reading.declaration import Declaration
from apps.imports.reading.pooling import pooled_of
from apps.imports.reading.results import Factor
from apps.imports.reading.roles import Role
from apps.imports.reading.scaling import builtin_factor
from apps.projects.scales import Level, Scale
from tests.imports.sheets import SAMPLES, as_xlsx, grid, read, rpns, warned

HEADER = "Failure mode|Severity|Occurrence|Detection\n"


def values(reading):
    reading.check()
    return pooled_of(reading).values.tolist()


@pytest.mark.parametrize(
    ("cells", "scale", "expected"),
    [
        ("8 - Extreme|Low (3)|4,5", "10", [8, 3, 4.5]),
        ("EXTREME|remote|Almost  certain", "10", [8, 2, 1]),
        ("Very high|Medium-low|Medium", "7", [10, 4, 5.5]),
        ("VH|ML|M", "7", [10, 4, 5.5]),
        ("sehr hoch|gering|mittel", "7", [10, 2.5, 5.5]),
        ("Negligible|Very high|Remote", "5", [1, 5, 5]),
    ],
)
def test_words_choose_their_scale(cells, scale, expected):
    reading = read(f"{HEADER}Leaks|{cells}")
    assert (reading.scale, values(reading)) == (scale, [expected])


def test_words_that_fit_two_scales_are_warned_of():
    assert "fit “Five levels” too" in warned(read(f"{HEADER}Leaks|Major|Low|High"))


def test_a_triangle_is_a_value_with_its_range():
    reading = read(f"{HEADER}Leaks|(6.3, 8.3, 9.7)|(0,8; 2,7; 4,7)|[1,2,3]")
    assert pooled_of(reading).triangles.tolist() == [[[6.3, 8.3, 9.7], [0.8, 2.7, 4.7], [1, 2, 3]]]


@pytest.mark.parametrize(("top", "levels"), [(4, 5), (5, 5), (7, 7)])
def test_a_short_scale_keeps_its_numbers_and_is_warned_of(top, levels):
    reading = read(f"{HEADER}Leaks|{top}|2|3")
    assert rpns(reading) == [6 * top]
    assert f"No rating passes {levels}" in warned(reading)


def test_on_seven_terms_whole_numbers_up_to_seven_are_places():
    reading = read(f"{HEADER}Leaks|7|2|3", scale="7")
    assert values(reading) == [[10, 2.5, 4]]
    assert "seven terms in order" in warned(reading)
    assert values(read(f"{HEADER}Leaks|7|2.5|4", scale="7")) == [[7, 2.5, 4]]


def test_every_bad_cell_is_named_at_once():
    assert [problem.cell for problem in read((SAMPLES / "bad-cells.xlsx").read_bytes()).problems] == ["C3", "D4"]
    sheet = f"{HEADER}Leaks|8|3|4\nStops|0|8 or 9|(5, 3, 7)\n{'x' * 5001}|6|#REF!|inf\nHums|2|2|2"
    assert [problem.cell for problem in read(sheet).problems] == ["B3", "C3", "D3", "A4", "C4", "D4"]
    assert "runs from 1 to 5" in str(read(f"{HEADER}Leaks|8|3|4", scale="5").problems[0])


def test_unknown_words_under_a_factors_name_are_bad_cells():
    assert [problem.cell for problem in read(f"{HEADER}Leaks|Dire|3|4").problems] == ["B2"]


def test_a_bad_rating_after_action_is_kept_as_text():
    reading = read("Failure mode|S|O|D|Action|S|O|D\nLeaks|8|3|4|Seal|8|1|2\nHums|8|3|4|Oil|8|soon|2")
    assert (rpns(reading), reading.records[1].kept) == ([96, 96], {"Revised O": "soon"})


@pytest.mark.parametrize(
    ("header", "seats"),
    [
        ("Failure mode|S (Lab)|O (Lab)|D (Lab)|S (New plant)|O (New plant)|D (New plant)", ["Lab", "New plant"]),
        ("Failure mode|S_P1|O_P1|D_P1|S_P2|O_P2|D_P2", ["P1", "P2"]),
        ("Failure mode|S1|O1|D1|S2|O2|D2", ["1", "2"]),
        (
            "Failure mode|Lab severity|Lab occurrence|Lab detection|QA severity|QA occurrence|QA detection",
            ["Lab", "QA"],
        ),
        ("|Expert A|||Expert B\nFailure mode|S|O|D|S|O|D", ["Expert A", "Expert B"]),
    ],
)
def test_experts_in_columns_are_pooled(header, seats):
    reading = read(f"{header}\nLeaks|8|3|4|9||5")
    assert (list(reading.seats), values(reading)) == (seats, [[8.5, 3, 4.5]])


@pytest.mark.parametrize("names", ["Lab|QA", "E1|E2", "1|2", "A|B", "Expert 1|Expert 2"])
def test_experts_may_be_named_under_each_factor(names):
    reading = read(f"Failure mode|Severity||Occurrence||Detection\n|{names}|{names}|{names}\nLeaks|8|9|3||4|5")
    assert (list(reading.seats), values(reading)) == (names.split("|"), [[8.5, 3, 4.5]])


@pytest.mark.parametrize("dash", ["-", "---", "—"])
def test_a_rule_of_dashes_under_the_header_names_no_experts(dash):
    reading = read("Failure mode|S (A)|S (B)|O (A)|O (B)|D (A)|D (B)\n" + f"|{dash}" * 6 + "\nLeaks|8|9|3|3|4|5")
    assert (list(reading.seats), values(reading)) == (["A", "B"], [[8.5, 3, 4.5]])


def test_experts_in_rows_are_joined_by_line_and_weighed():
    reading = read(
        """
        No.|Failure mode|Cause|Expert|Weight|S|O|D
        1|Leaks|Wear|Lab|3|8|3|4
         |     |    |QA |1|4||8
        2|Leaks|Heat|qa |1|8|2|2
        """
    )
    assert (reading.seats, values(reading)) == ({"Lab": 3, "QA": 1}, [[7, 3, 5], [8, 2, 2]])


def test_a_mean_beside_the_experts_is_no_expert_and_an_agreed_value_wins():
    header = "Failure mode|S (A)|S (B)|S (mean)|O (A)|O (B)|O (agreed)|D (A)|D (B)|D"
    reading = read(f"{header}\nLeaks|8|9|8.5|2|4|6|4|5|5\nHums|8|9|8.5|2|4||4|5|9")
    assert (list(reading.seats), values(reading)) == (["A", "B"], [[8.5, 6, 4.5], [8.5, 3, 9]])
    assert "In row 3, the panel's value is not the mean" in warned(reading)


def own_file(form, version=1):
    cost = Factor("C", "Cost", Scale((Level(1, "Cheap"), Level(20, "Dear"))))
    keys = ["S", "O", "D", "C"]
    declaration = Declaration(
        factors=[*(builtin_factor("7", key) for key in "SOD"), cost],
        seats={"Lab (north)": 2, "Idle": 1},
        columns={
            "FMEA": [("Ref", Role("ref")), ("Failure mode", Role("failure_mode")), ("Cause", Role("keep"))]
            + [(key, Role("pooled", key)) for key in keys],
            "Lab": [("Ref", Role("ref"))] + [(key, Role("rating", key, "Lab (north)")) for key in keys],
        },
    ).to_rows()
    declaration[0][1] = version
    return as_xlsx({"FMEA": grid(form), "Lab": "Ref|S|O|D|C\nb|7|4|1|Dear", "About": declaration})


def test_a_file_of_our_own_is_read_by_its_declaration():
    reading = read(own_file("Title\nRef|Failure mode|Cause|S|O|D|C\na|Total|ditto\nb|Leaks||7|4|5.5|20"))
    assert reading.seats == {"Lab (north)": 2, "Idle": 1}
    assert [(line.text("failure_mode"), line.kept) for line in reading.records] == [
        ("Total", {"Cause": "ditto"}),
        ("Leaks", {}),
    ]
    assert values(reading)[1] == [7, 4, 5.5, 20]
    assert reading.records[1].values == {("agreed", "D"): 5.5}


def test_a_file_from_a_newer_version_is_refused():
    with pytest.raises(ValidationError, match="newer Riskpanel"):
        read(own_file("Ref", version=2))
