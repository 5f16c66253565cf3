"""From bytes to text. A code page is not written in the file, so it is judged by what it makes of the words."""

import codecs
import re
from collections.abc import Callable

from charset_normalizer import from_bytes
from django.core.exceptions import ValidationError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# What Excel saves in, by language, most likely first.
_WESTERN = ["cp1252", "mac_roman", "cp850"]
_CODE_PAGES = [*_WESTERN, "gb18030", "cp932", "cp949", "cp950", "euc_jp", "cp1250", "cp1251", "cp1254"]
_SAMPLE = 64 * 1024
# In Western text, what is not ASCII is a small accented letter, a capital at a word's start or among capitals, or a
# sign outside a word; and never four of them in a row.
_ODD = re.compile(
    r"[^\x00-\x7f]{4}|[a-z][À-ÖØ-Þ]|[A-Za-z][^\x00-\x7fÀ-ÿœ’–—…\xa0°][A-Za-z]"
    r"|[^\x00-\x7fÀ-ÿŒœ€‘’„“”«»–—…•·°±µ²³¼½¾©®™§£¿¡ºª\xa0]"
)


def decode(data: bytes, encoding: str, evidence: Callable[[str], int]) -> tuple[str, str, bool]:
    """The text, its encoding, and whether that is a guess. `evidence` counts the known labels in a text."""
    guessed = False
    if not (encoding := encoding or _marked(data)):
        encoding, guessed = _code_page(data, evidence)
    try:
        return data.decode(encoding).lstrip("\ufeff"), encoding, guessed
    except LookupError:
        raise ValidationError(f"“{encoding[:40]}” is not a known encoding.") from None
    except ValueError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise ValidationError(f"Line {line} is not {encoding} text. Save the file again as CSV UTF-8.") from None


def _marked(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(data[:2000]) // 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "" if _decoded(data, "utf-8") is None else "utf-8"


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _code_page(data: bytes, evidence: Callable[[str], int]) -> tuple[str, bool]:
    if len(re.findall(rb"[\xc2-\xc5][\x80-\xbf]|[\xe2-\xed][\x80-\xbf]{2}", data[:_SAMPLE])) * 3 > len(
        re.findall(rb"[\x80-\xff]", data[:_SAMPLE])
    ):
        # UTF-8 with a damaged byte. Decoding it names the line, where a code page would garble every accent.
        return "utf-8", False
    labels = {page: evidence(text[:_SAMPLE]) for page in _CODE_PAGES if (text := _decoded(data, page)) is not None}
    most = max(labels.values())
    best = [page for page, count in labels.items() if count == most]
    if len(best) == 1:
        return best[0], False
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE]
    oddities = {page: len(_ODD.findall(sample.decode(page, "replace"))) for page in _WESTERN if page in best}
    western = min(oddities, key=oddities.__getitem__, default="")
    # charset-normalizer takes Windows-1252 for its neighbours, so it is asked only about text that is not Western.
    if western and oddities[western] * 10 <= sum(byte > 127 for byte in sample):
        return western, most == min(labels.values())
    match = from_bytes(sample, cp_isolation=best).best()
    return (match.encoding if match else best[0]), True
