"""Fetches exports and opens them with other libraries than those that wrote them."""

import io

import openpyxl
import pypdf

from apps.exports import files


def fetch(member, name, **options):
    with files.export(member, name, **options).file as file:
        return file.read()


def body(response):
    assert response.status_code == 200
    return b"".join(response.streaming_content)


def book_of(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def cells_of(sheet):
    """Each row under the header, as cells by heading."""
    header = int(sheet.print_title_rows.rpartition("$")[2])
    headings = [cell.value for cell in sheet[header]]
    return [dict(zip(headings, row, strict=True)) for row in sheet.iter_rows(min_row=header + 1)]


def column(sheet, heading):
    return [row[heading].value for row in cells_of(sheet)]


def all_text(book):
    return "\n".join(str(cell) for sheet in book for row in sheet.values for cell in row if cell is not None)


def pdf_text(data):
    pages = pypdf.PdfReader(io.BytesIO(data)).pages
    return " ".join(" ".join(page.extract_text() for page in pages).replace("\u200b", "").split())
