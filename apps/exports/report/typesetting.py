"""Runs typst on the report's JSON."""

import json
import re
from functools import cache
from importlib.resources import files
from typing import IO, Any

import typst

from apps.exports.report.document import document
from apps.snapshots.snapshot import Snapshot

NO_FONT = (
    "The server has no font for some of this project's text, which shows as boxes. "
    "Install one, such as Noto Sans for that script, restart Riskpanel and export again."
)

_LATIN = ["Inter", "Segoe UI", "Helvetica Neue", "Liberation Sans", "Arial", "DejaVu Sans"]
# The same character is drawn differently in each of these.
_JAPANESE = ["Noto Sans CJK JP", "Yu Gothic", "Hiragino Sans"]
_KOREAN = ["Noto Sans CJK KR", "Malgun Gothic", "Apple SD Gothic Neo"]
_CHINESE = ["Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC"]


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts()


def _compile(source: bytes, data: Any, *, archival: bool, **options: Any) -> bytes:
    """typst draws a box for a character that no font has, and says nothing, except in PDF/A, where it refuses."""
    compiler = typst.Compiler(source, font_paths=_fonts(), sys_inputs={"data": json.dumps(data)})
    pdf = compiler.compile(format="pdf", pdf_standards=["a-2b"] if archival else [], **options)
    assert isinstance(pdf, bytes)
    return pdf


def _lacks_font(error: typst.TypstError) -> bool:
    return "could not be displayed" in error.diagnostic or "could not be displayed" in error.message


@cache
def has_cjk_font() -> bool:
    try:
        _compile(b"#json(bytes(sys.inputs.data))", "中あ한", archival=True, timestamp=0)
    except typst.TypstError as error:
        return not _lacks_font(error)
    return True


def _families(text: str) -> list[str]:
    first = _JAPANESE if re.search("[ぁ-ヺ]", text) else _KOREAN if re.search("[가-힣]", text) else _CHINESE
    installed = set(_fonts().families())
    wanted = dict.fromkeys([*_LATIN, *first, *_CHINESE, *_JAPANESE, *_KOREAN])
    # The last comes with typst.
    return [*(family for family in wanted if family in installed), "Libertinus Serif"]


def write_report(file: IO[bytes], snapshot: Snapshot) -> str:
    """Writes PDF/A where it can. Returns a warning, which the report bears as well, or ""."""
    source, data = files(__package__).joinpath("report.typ").read_bytes(), document(snapshot)
    data["fonts"] = _families(json.dumps(data, ensure_ascii=False))
    # The snapshot's own time, so that a baseline gives the same file each time.
    made = int(snapshot.captured_at.timestamp())
    try:
        file.write(_compile(source, data, archival=True, timestamp=made))
    except typst.TypstError as error:
        # PDF/A also refuses a font whose licence forbids embedding, which an ordinary PDF can use.
        data["warning"] = NO_FONT if _lacks_font(error) else ""
        file.write(_compile(source, data, archival=False, timestamp=made))
    return str(data["warning"])
