"""The files that a member can fetch. The page and the API both come through here."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from tempfile import TemporaryFile
from typing import IO

from django.http import FileResponse
from django.utils import timezone

from apps.baselines.selectors import snapshot_for
from apps.core.errors import invalid
from apps.exports import provenance
from apps.exports.rating_sheet import write_rating_sheet
from apps.exports.report.typesetting import write_report
from apps.exports.spreadsheets import SEPARATORS, write_csv, write_workbook
from apps.projects.access import require_facilitator, require_sight
from apps.projects.models import Member, Seat
from apps.ratings.selectors import open_subjects
from apps.ratings.services.ratings import require_seat
from apps.snapshots.snapshot import Snapshot

REPORT, AIAG_VDA, CLASSIC, CSV = "report.pdf", "aiag-vda.xlsx", "rpn.xlsx", "worksheet.csv"
RATING_SHEET = "rating-sheet.xlsx"
MEDIA_TYPES = {
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
}
WARNING_HEADER = "Riskpanel-Warning"

_TITLES = {REPORT: "report", AIAG_VDA: "AIAG-VDA", CLASSIC: "RPN", CSV: "worksheet"}
NAMES = tuple(_TITLES)
_NAME_PART_BYTES = 90


@dataclass(frozen=True)
class Download:
    name: str
    # Open, and at its start. Closing it deletes it.
    file: IO[bytes]
    warning: str = ""

    def response(self) -> FileResponse:
        media_type = MEDIA_TYPES[self.name.rpartition(".")[2]]
        content_type = f"{media_type}; charset=utf-8" if media_type.startswith("text/") else media_type
        headers = {"Cache-Control": "private, no-store"} | ({WARNING_HEADER: self.warning} if self.warning else {})
        return FileResponse(
            self.file, as_attachment=True, filename=self.name, content_type=content_type, headers=headers
        )


def export(member: Member, name: str, *, baseline: str | None = None, separator: str = "comma") -> Download:
    """One of `NAMES`, of the present or of a baseline. Refuses an expert in a blind round."""
    require_sight(member)
    if separator not in SEPARATORS:
        raise invalid("separator", f"Choose {' or '.join(SEPARATORS)}.")
    snapshot = snapshot_for(member, baseline, analyses=name == REPORT)
    writers: dict[str, Callable[[IO[bytes]], str | None]] = {
        REPORT: lambda file: write_report(file, snapshot),
        AIAG_VDA: lambda file: write_workbook(file, snapshot, classic=False),
        CLASSIC: lambda file: write_workbook(file, snapshot, classic=True),
        CSV: lambda file: write_csv(file, snapshot, separator=separator),
    }
    return _written(
        _file_name(snapshot, f"{provenance.edition(snapshot).lower()} {_TITLES[name]}", name), writers[name]
    )


def rating_sheet(member: Member, seat_id: int | None = None) -> Download:
    """Of what is in an open round, or of all if nothing is. Only a facilitator can have another seat's."""
    seat = _seat(member, seat_id)
    snapshot = snapshot_for(member, analyses=False)
    subject_ids = open_subjects(member.project)
    name = _file_name(snapshot, f"ratings {_name_part(seat.name)} {timezone.localdate()}", RATING_SHEET)
    return _written(name, lambda file: write_rating_sheet(file, snapshot, seat=seat.name, subject_ids=subject_ids))


def _seat(member: Member, seat_id: int | None) -> Seat:
    if seat_id is None and member.is_facilitator and not member.seat:
        raise invalid("seat", "You have no seat of your own. Choose the seat that the sheet is for.")
    if seat_id is None or (member.seat and member.seat.pk == seat_id):
        return require_seat(member)
    require_facilitator(member)
    if not (seat := member.project.seats.filter(pk=seat_id).first()):
        raise invalid("seat", "This project has no such seat.")
    return seat


def _written(name: str, write: Callable[[IO[bytes]], str | None]) -> Download:
    """The file is whole before any of it is sent, so a failure is an error and never a file cut short."""
    file = TemporaryFile()  # noqa: SIM115
    try:
        warning = write(file)
    except BaseException:
        file.close()
        raise
    file.seek(0)
    return Download(name, file, warning or "")


def _name_part(text: str) -> str:
    """Nothing that a file system or a header would act on, and short enough for any of them."""
    visible = "".join(sign if sign.isprintable() else " " for sign in text)
    words = re.sub(r"""[\\/:*?"'<>|%;$`&~.=+@]""", " ", visible).split()
    return " ".join(words).encode()[:_NAME_PART_BYTES].decode(errors="ignore").strip(" -")


def _file_name(snapshot: Snapshot, what: str, route_name: str) -> str:
    return f"{_name_part(snapshot.project.name) or 'FMEA'} - {what}.{route_name.rpartition('.')[2]}"
