"""Columns that would show a result to an expert in a blind round, or one expert's ratings to the others."""

import pytest

from apps.imports.reading.pooling import pooled_of
from apps.imports.services import import_file
from tests.imports.sheets import as_csv, read, roles, rpns, warned

VERDICTS = [
    ("Risk class", "High", "Low"),
    ("Risk classification", "A", "C"),
    ("Risk level", "High", "Low"),
    ("Class", "High", "Low"),
    ("Classification", "3 - High risk", "1 - Low risk"),
    ("Hazard class", "II", "IV"),
    ("Priority class", "P1", "P3"),
    ("Effect class", "I", "III"),
    ("Impact", "Major", "Negligible"),
    ("Consequence", "Catastrophic", "Minor"),
    ("Process risk", "Red", "Green"),
    ("System risk", "A", "B"),
    ("Function rating", "High", "n/a"),
    ("Risk after controls", "Unacceptable", "ALARP"),
    ("Risiko-Klasse", "Hoch", "Gering"),
    ("Klasse", "Hoch", "Gering"),
    ("Classe de risque", "C1", "C3"),
    ("Classe de priorité", "P1", "P3"),
    ("Clasificación del riesgo", "Alto", "Bajo"),
    ("Classificação de risco", "Alto", "Baixo"),
    ("Classe di rischio", "Alto", "Basso"),
    ("风险级别", "高", "低"),
    ("级别", "高风险", "低风险"),
    ("系統風險", "高", "低"),
    ("工程リスク", "大", "小"),
    ("공정 등급", "높음", "낮음"),
]
FIELDS = [
    ("Class", "CC", "SC", "characteristic"),
    ("Classification", "Critical", "Major", "characteristic"),
    ("Characteristic class", "YC", "YS", "characteristic"),
    ("Special characteristic", "H", "M", "characteristic"),
    ("Klasse", "D", "", "characteristic"),
    ("Consequence", "Coolant lost", "Minor", "effect"),
    ("Item", "High", "Low", "item"),
    ("Prevention controls", "None", "None", "prevention_controls"),
]


def with_column(heading, first, second):
    return f"Ref|Failure mode|{heading}|S|O|D\n1|Leaks|{first}|9|2|3\n2|Hums|{second}|3|6|2"


@pytest.mark.parametrize(("heading", "first", "second"), VERDICTS)
def test_a_verdict_is_kept(heading, first, second):
    reading = read(with_column(heading, first, second))
    assert (roles(reading)[2], reading.records[0].kept, rpns(reading)) == ("keep", {heading: first}, [54, 36])


@pytest.mark.parametrize(("heading", "first", "second", "role"), FIELDS)
def test_a_field_that_looks_a_little_like_a_verdict_is_still_read(heading, first, second, role):
    assert roles(read(with_column(heading, first, second)))[2] == role


def test_a_remark_among_the_grades_does_not_make_them_a_field():
    assert roles(read(with_column("Class", "High", "Low") + "\n3|Jams|Ask the lab|5|2|2"))[2] == "keep"


def test_a_risk_class_is_hidden_until_the_blind_round_closes(team):
    import_file(actor=team.facilitator, data=as_csv(with_column("Risk class", "Dire", "Mild")), name="fmea.csv")
    expert, line = team.api("expert"), team.project.lines.first().pk
    routes = ("lines/", f"ratings/cards/?id={line}", "history/")
    assert [route for route in routes if "Dire" in expert.get(route).text] == []
    team.close_rounds()
    assert "Dire" in expert.get("lines/").text


def test_one_experts_results_are_neither_kept_without_their_name_nor_ranked_on():
    reading = read(
        """
        Ref | Failure mode | S (A1) | O (A1) | D (A1) | RPN | S (B2) | O (B2) | D (B2) | RPN | Rank (B2)
        1   | Leaks        | 9      | 2      | 3      | 54  | 5      | 2      | 3      | 30  | 2
        2   | Hums         | 8      | 2      | 3      | 48  | 4      | 6      | 3      | 72  | 1
        """
    )
    assert (rpns(reading), reading.records[0].kept) == ([42, 72], {"Rank (B2)": "2"})


def test_a_column_that_says_who_rated_names_the_seats():
    reading = read("Ref|Failure mode|Rated by|S|O|D\n1|Leaks|Quality|9|2|3\n2|Hums|Design|4|2|2")
    assert (list(reading.seats), reading.records[0].kept) == (["Quality", "Design"], {})


def test_one_effect_with_two_severities_is_pointed_out():
    reading = read(
        """
        Item  | Failure mode | Effect       | Cause      | S | O | D
        Pump  | Leaks        | Coolant lost | Worn seal  | 9 | 2 | 3
        Pump  | Leaks        | coolant lost | Loose bolt | 4 | 2 | 3
        Pump  | Leaks        | Stains       | Porous     | 2 | 2 | 3
        Valve | Leaks        | Coolant lost | Dirt       | 5 | 2 | 3
        """
    )
    assert warned(reading) == "The same failure mode and effect has different severities in rows 2 and 3 (S = 9 and 4)."


def test_a_files_highest_severity_is_known_behind_its_mean():
    reading = read("Failure mode|S (A1)|S (B2)|S (C3)|O (A1)|D (A1)\nLeaks|10|7|7|2|2")
    assert pooled_of(reading).highest_severity.tolist() == [10]
