import datetime
import io
import struct
import tracemalloc
import zipfile

import pytest
import xlwt
from django.core.exceptions import ValidationError
from odf import office, opendocument, table, text

from apps.core import limits
from apps.core.tables import address, column_index, column_letter, parse_number, read_pasted, read_sheets
from tests.imports.sheets import as_csv, as_xlsx


def rows_of(data, **options):
    return read_sheets(data, "file", **options)[0].rows


def as_ods(*rows):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="FMEA")
    for repeats, cells in rows:
        sheet.addElement(row := table.TableRow(numberrowsrepeated=repeats))
        for cell in cells:
            row.addElement(cell)
    book.spreadsheet.addElement(sheet)
    book.write(file := io.BytesIO())
    return file.getvalue()


def ods_cell(words="", **attributes):
    cell = table.TableCell(**attributes)
    if words:
        cell.addElement(text.P(text=words))
    return cell


def as_xls(cells):
    book = xlwt.Workbook()
    sheet = book.add_sheet("FMEA")
    sheet.write_merge(0, 1, 0, 0, "Leaks")
    for row, column, value in cells:
        sheet.write(row, column, value)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        ("5,0", 5),
        (" 7.5 ", 7.5),
        ("1,2e-5", 1.2e-5),
        ("８", 8),
        (3.0, 3),
        ("nan", None),
        ("1e999", None),
        ("1_0", None),
    ],
)
def test_numbers_are_read_with_either_decimal_sign(cell, number):
    assert parse_number(cell) == number


def test_addresses_are_a_spreadsheets():
    assert address(2, 27) == "AB3"
    assert all(column_index(column_letter(column)) == column for column in range(2000))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "mac_roman"])
@pytest.mark.parametrize("separator", ",;\t|")
def test_text_is_the_same_in_any_encoding_and_with_any_separator(encoding, separator):
    rows = [["Name", "Rate", "Note"], ["Señal débil", "1,5", "a; b\nc"], ["Kühler", "2,5", "très usé"]]
    assert rows_of(as_csv(rows, encoding, delimiter=separator)) == rows


def test_a_guessed_code_page_is_said_and_can_be_overruled():
    data = "Část;Příčina\nČep;Tření\n".encode("cp1250")
    assert "does not state its encoding" in read_sheets(data, "file")[0].warnings[0]
    assert rows_of(data, encoding="cp1250")[1] == ["Čep", "Tření"]


def test_excels_separator_line_and_formula_guard_are_undone():
    assert read_pasted("sep=;\na,b;'=1+1\n")[0].rows == [["a,b", "=1+1"]]


def test_a_quotation_mark_left_open_does_not_swallow_rows():
    with pytest.raises(ValidationError, match="Row 2 opens a quotation mark"):
        rows_of(b'a,b\n"open,1\nnext,2\n')
    assert rows_of(b'a,b\n"5" pipe,1\n')[1] == ["5 pipe", "1"]


def test_xlsx_gives_types_merges_and_errors():
    day = datetime.date(2025, 3, 4)
    [sheet] = read_sheets(as_xlsx([[" Leaks ", 8, day], ["", "#REF!", "=1+1"]], merged=["A1:A2"]), "misnamed.csv")
    assert sheet.rows == [["Leaks", 8, day], ["", "#REF!", "#FORMULA"]]
    assert sheet.merged == [(0, 0, 1, 0)]


def test_xls_gives_cells_and_merges():
    [sheet] = read_sheets(as_xls([(0, 1, 8), (1, 1, "x")]), "old.xls")
    assert (sheet.rows, sheet.merged) == ([["Leaks", 8], ["", "x"]], [(0, 0, 1, 0)])


def test_ods_gives_cells_and_merges_without_its_comments_or_its_empty_tail():
    leaks = ods_cell("Leaks", numberrowsspanned=2)
    leaks.addElement(comment := office.Annotation())
    comment.addElement(text.P(text="Ask the supplier"))
    eights = ods_cell("8", valuetype="float", value=8, numbercolumnsrepeated=2)
    data = as_ods(
        (1, [leaks, eights]),
        (1, [table.CoveredTableCell(), ods_cell("x")]),
        (1_048_000, [ods_cell(numbercolumnsrepeated=16_384)]),
    )
    [sheet] = read_sheets(data, "open.ods")
    assert (sheet.rows, sheet.merged) == ([["Leaks", 8, 8], ["", "x", ""]], [(0, 0, 1, 0)])


def far_xlsx():
    source, file = zipfile.ZipFile(io.BytesIO(as_xlsx([["a"], [1]]))), io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(b'r="A2"', b'r="XFD1048576"'))
    return file.getvalue()


def bloated_archive():
    data = bytearray(as_xlsx([["a"]]))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, limits.UNPACKED_BYTES + 1)
    return bytes(data)


@pytest.mark.parametrize(
    "make",
    [
        far_xlsx,
        bloated_archive,
        lambda: as_xls([(65_535, 255, 1)]),
        lambda: as_ods((1_000_000, [ods_cell("x", numbercolumnsrepeated=1_000)])),
        lambda: b"x," * 1_900 + b"\n" + b"x,y\n" * 50_000,
    ],
)
def test_a_small_file_that_claims_a_huge_sheet_is_refused_without_building_it(make):
    data = make()
    tracemalloc.start()
    try:
        with pytest.raises(ValidationError, match="past the limit"):
            read_sheets(data, "small")
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (b"%PDF-1.7 a report", "not CSV"),
        (b"<html><table>", "not CSV"),
        ("Kühler,Größe\n".encode() * 3 + b"\xff", "Line 4 is not utf-8"),
    ],
)
def test_what_is_no_spreadsheet_is_refused_with_the_cause(data, cause):
    with pytest.raises(ValidationError, match=cause):
        read_sheets(data, "file")


def test_an_upload_past_the_limit_is_refused():
    with pytest.raises(ValidationError, match="25 MB"):
        read_sheets(b"a" * (limits.UPLOAD_BYTES + 1), "file")
