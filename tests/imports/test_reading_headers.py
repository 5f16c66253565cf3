import pytest
from django.core.exceptions import ValidationError

from apps.imports.reading.mapping import read_mapping
from tests.imports.sheets import SAMPLES, as_csv, as_xlsx, read, roles, rpns, warned

PUMP = [96, 160, 240, 126, 216, 72]
PLAIN = ["item", "failure_mode", "effect", "rating:S", "cause", "rating:O", "rating:D", "rpn"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("paper-form.xlsx", PUMP),
        ("upright-headers.xlsx", PUMP),
        ("tall-records.xlsx", PUMP),
        ("french-four-levels.xlsx", [24, 6, 6, 32]),
        ("german-semicolon.csv", [240, 72, 126]),
        ("panel-by-rows.tsv", [108, 144]),
    ],
)
def test_the_samples_are_read_with_no_option(name, expected):
    assert rpns(read((SAMPLES / name).read_bytes())) == expected


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("ascii", "PART|POTENTIAL FAILURE MODE(S)|EFFECT(S)|SEV.|CAUSE(S)|OCC.|DET.|R.P.N."),
        ("ascii", "Componet|Failiure Mode|Effects|Severty|Root causes|Occurance|Detectibility|RPN (S x O x D)"),
        ("ascii", "process_step|failure_mode|failure_effect|severity_score|cause|occurrence_score|detection_score|rpn"),
        ("ascii", "Asset|Failure|Consequence|Impact (1-10)|Cause|Likelihood|Likelihood of detection|Risk score"),
        ("ascii", "Step|Failure mode|Effect|Severity of effect|Cause|Probability of cause|Ease of detection|S*O*D"),
        ("ascii", "Step|Mode|Effect|Initial S|Cause|Initial O|Initial D|Initial RPN"),
        ("cp1252", "Bauteil|Möglicher Fehler|Mögliche Fehlerfolgen|Bedeutung|Ursache|Auftreten|Entdeckung|RPZ"),
        ("cp850", "Élément|Mode de défaillance|Effet|Gravité|Cause|Fréquence|Non-détection|IPR"),
        ("cp1252", "Proceso|Modo de falla|Efecto|Severidad|Causa|Ocurrencia|Detección|NPR"),
        ("cp1252", "Peça|Modo de falha|Efeito|Severidade|Causa|Ocorrência|Detecção|NPR"),
        ("cp1252", "Componente|Modo di guasto|Effetti|G|Cause|P|R|IPR"),
        ("gb18030", "项目|潜在失效模式|潜在失效后果|严重度(S)|失效起因|频度(O)|探测度(D)|风险顺序数"),
        ("cp950", "項目|潛在失效模式|潛在失效效應|嚴 重 度|失效原因|發 生 度|難檢度|風險優先數"),
        ("cp932", "部品名|故障モード|故障の影響|影響度|故障の原因|発生頻度|検出度|危険優先数"),
        ("cp949", "공정|잠재적 고장형태|고장의 영향|심각도|고장 원인|발생도|검출도|위험우선순위"),
    ],
)
def test_headings_are_known_in_each_language_and_code_page(encoding, header):
    reading = read(as_csv(f"{header}\nSeal|Leaks|Oil lost|8|Wear|3|4|96\nFan|Stops|Hot|9|Dust|2|5|90", encoding))
    assert [column.label for column in reading.columns] == header.split("|")
    assert (roles(reading), rpns(reading)) == (PLAIN, [96, 90])


DESIGN_FORM = {
    "Issue #": "keep",
    "1. Next Higher Level": "item",
    "2. Focus Element": "item",
    "3. Next Lower Level or Characteristic Type": "keep",
    "1. Next Higher Level Function and Requirement": "keep",
    "2. Focus Element Function and Requirement": "function",
    "3. Next Lower Level Function and Requirement or Characteristic": "keep",
}
PROCESS_FORM = {
    "No.": "ref",
    "1. Process Item System, Subsystem, Part Element or Name of Process": "item",
    "2. Process Step Station No. and Name of Focus Element": "item",
    "3. Process Work Element 4M Type": "keep",
    "1. Function of the Process Item Function of System, Subsystem, Part Element or Process": "keep",
    "2. Function of the Process Step and Product Characteristic (Quantitative value is optional)": "function",
    "3. Function of the Process Work Element and Process Characteristic": "keep",
}
BOTH_FORMS = [
    ("1. Failure Effects (FE) to the Next Higher Level Element and/or End User", "effect", "No flow"),
    ("Severity (S) of FE", "rating:S", 8),
    ("2. Failure Mode (FM) of the Focus Element", "failure_mode", "Cracks"),
    ("3. Failure Cause (FC) of the Next Lower Element or Characteristic", "cause", "Void"),
    ("Current Prevention Control (PC) of FC", "prevention_controls", "Rule 4"),
    ("Occurrence (O) of FC", "rating:O", 3),
    ("Current Detection Controls (DC) of FC or FM", "detection_controls", ""),
    ("Detection (D) of FC/FM", "rating:D", 4),
    ("DFMEA AP", "ignore", "L"),
    ("Special Characteristics", "characteristic", "CC"),
    ("Filter Code (Optional)", "keep", 2),
    ("DFMEA Preventive Action", "prevention_action", "Thicken"),
    ("DFMEA Detection Action", "detection_action", ""),
    ("Responsible Person's Name", "owner", "Design"),
    ("Target Completion Date", "due", "2027-01-31"),
    ("Status", "status", "Open"),
    ("Action Taken with Pointer to Evidence", "evidence", "Report 7"),
    ("Completion Date", "completed", ""),
    ("Severity (S)", "revised:S", 8),
    ("Occurrence (O)", "revised:O", 1),
    ("Detection (D)", "revised:D", 2),
    ("Remarks", "keep", ""),
]


@pytest.mark.parametrize("start", [DESIGN_FORM | {"Issue #": "ref"}, PROCESS_FORM])
def test_the_aiag_vda_forms_are_read_by_their_long_labels(start):
    labels, expected, values = zip(*BOTH_FORMS, strict=True)
    steps = ["", "STRUCTURE ANALYSIS (STEP 2)", "", "", "FUNCTION ANALYSIS (STEP 3)", "", ""]
    steps += ["FAILURE ANALYSIS (STEP 4)", *[""] * 3, "RISK ANALYSIS (STEP 5)", *[""] * 6, "OPTIMIZATION (STEP 6)"]
    title = [["Failure Mode and Effects Analysis"], ["Company Name:", "Plant 2", "", "Subject:", "Pump"]]
    reading = read([*title, steps, [*start, *labels], [1, "Pump", "Rotor", "Blade", "Cool", "Turn", "Push", *values]])
    assert (roles(reading), rpns(reading)) == ([*start.values(), *expected], [96])
    assert reading.records[0].item == ("Pump", "Rotor")


@pytest.mark.parametrize(
    "sheet",
    [
        # Ratings after action: by place, by a number, by a word, and beside the first ones.
        "Failure mode|S|O|D|Action|S|O|D\nLeaks|8|3|4|Seal|8|1|2",
        "Failure mode|S1|O1|D1|RPN1|S2|O2|D2|RPN2\nLeaks|8|3|4|96|8|1|2|16",
        "Failure mode|Severity|Occurrence|Detection|Severity.1|Occurrence.1|Detection.1\nLeaks|8|3|4|8|1|2",
        "Failure mode|New S|New O|New D|S|O|D\nLeaks|8|1|2|8|3|4",
        "Failure mode|S (before)|S (after)|O (before)|O (after)|D (before)|D (after)\nLeaks|8|8|3|1|4|2",
        "|Before action|||After action\nFailure mode|S|O|D|S|O|D\nLeaks|8|3|4|8|1|2",
        "Failure mode|Severity||Occurrence||Detection\n|Before|After|Before|After|Before|After\nLeaks|8|8|3|1|4|2",
        "Fehler|B|Vermeidungsmaßnahme|A|Entdeckungsmaßnahme|E|Maßnahme|B|A|E\nLeck|8|Norm|3|Test|4|Neu|8|1|2",
    ],
)
def test_ratings_after_an_action_do_not_pass_for_the_first(sheet):
    reading = read(sheet)
    assert rpns(reading) == [96]
    assert reading.records[0].values == {("revised", "S"): 8, ("revised", "O"): 1, ("revised", "D"): 2}


def test_ratings_after_an_action_do_not_fill_in_for_missing_first_ones():
    assert rpns(read("Failure mode|S|O|D|Action|S|O|D\nLeaks||||Seal|8|1|2")) == [None]


@pytest.mark.parametrize(
    "sheet",
    [
        "Failure mode|Severity|Severity rank|Occurrence|Occurrence rank|Detection|Detection rank\n"
        "Leaks|Major|8|Low|3|High|4",
        "Failure mode|S|O|D|Severity class|Detection method\nLeaks|8|3|4|Minor|Visual",
        "Failure mode|Detection|S|O|D\nLeaks||8|3|4",
        "Failure mode|Detection|Severity|Occurrence|Detection\nLeaks|None|8|3|4",
        "Failure mode|Probability|Severity|Occurrence|Detection\nLeaks|0.002|8|3|4",
        "Failure mode|Frequency of check|Severity|Occurrence|Detection|S x O\nLeaks|2|8|3|4|24",
        "Severity|Meaning||Failure mode|S|O|D\n1|None||Leaks|8|3|4\n2|Slight\n3|Minor\n4|Major",
        "Failure mode|S|O|D||Scale|Severity|Occurrence\nLeaks|8|3|4||10|Hazardous|High\n|||||9|Serious|Low",
    ],
)
def test_columns_that_only_look_like_ratings_are_passed_over(sheet):
    assert rpns(read(sheet)) == [96]


@pytest.mark.parametrize(
    "above",
    [
        "Failure mode and effects analysis",
        "Item:|Pump|Severity table:|B|Detection table:|C\n",
        "Rating|Severity|Occurrence|Detection\n10|Hazardous|Very high|None\n1|None|Remote|Certain\n",
        "Process|Moulding|Revision|New\nPrepared by|Quality|Date|2025-01-02",
        "Failure mode|What goes wrong\nSeverity|How bad it is\nOccurrence|How often\nDetection|How well hidden\n",
        "Report\n" * 70,
    ],
)
def test_what_stands_above_the_header_changes_nothing(above):
    reading = read(f"{above}\nFailure mode|Cause|S|O|D\nLeaks|Wear|8|3|4\nSensor failure|Part missing|9|2|5")
    assert (roles(reading)[:5], rpns(reading)) == (
        ["failure_mode", "cause", "rating:S", "rating:O", "rating:D"],
        [96, 90],
    )


def test_unrated_lines_that_use_a_headers_words_are_still_lines():
    reading = read("Failure mode|Cause|S|O|D\nSensor failure|Control error\nPart failure|Root cause\nLeaks|Wear|8|3|4")
    assert rpns(reading) == [None, None, 96]


def test_a_worksheet_that_nobody_has_rated_is_read():
    reading = read("Item|Failure mode|Effect|Cause\nPump|Pump failure|No effect|Process error\nFan|Stops|Hot|Dust")
    assert rpns(reading) == [None, None]
    assert "severity (S), occurrence (O) and detection (D)" in warned(reading)


def test_the_fullest_visible_sheet_is_read_and_the_others_are_named():
    header, line = "Failure mode|S|O|D\n", "Leaks|8|3|4\n"
    sheets = {"Blank": header, "Example": header + line, "Old": header + line * 3, "Line 2": header + line * 2}
    data = as_xlsx(sheets, hidden=["Old"])
    assert (reading := read(data)).sheet == "Line 2"
    assert "“Example” (1) and “Old” (3)" in warned(reading)
    assert rpns(read(data, sheet="example")) == [96]
    with pytest.raises(ValidationError, match="The file has “Blank”"):
        read(data, sheet="Line 3")


def test_unknown_headings_are_refused_until_they_are_mapped():
    sheet = "Otsikko\nVika|Vakavuus|Yleisyys|Havaittavuus|Hinta\nVuoto|8|3|4|2"
    assert "No header was found" in str(read(sheet).problems[0])
    mapping = read_mapping({"A": "failure_mode", "b": "S", "C": "O", "D": "rating:D", "E": "rating:Cost"})
    assert rpns(read(sheet, header_row=2, columns=mapping)) == [192]


def test_a_mapping_overrules_the_heading():
    sheet = "Failure mode|S|O|D|Action|S|O|D\nLeaks|8|3|4|Seal|8|1|2"
    assert rpns(read(sheet, columns=read_mapping({"G": "O"}))) == [32]
    assert "same role" in str(read(sheet, columns=read_mapping({"B": "S", "F": "S"})).problems[0])


def test_a_further_column_is_a_factor_only_with_proof():
    sheet = "Failure mode|S|O|D|Cost|RPN\nLeaks|8|3|4|2|{}\nStops|9|2|5|3|{}"
    assert rpns(read(sheet.format(192, 270))) == [192, 270]
    assert rpns(read(sheet.format("", "").replace("Cost", "Factor: Cost"))) == [192, 270]
    reading = read(sheet.format(96, 90))
    assert (rpns(reading), reading.records[0].kept) == ([96, 90], {"Cost": "2"})
    assert "rating:Cost" in warned(reading)
