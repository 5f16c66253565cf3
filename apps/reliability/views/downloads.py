from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

# With a byte-order mark, Excel reads a CSV file as UTF-8.
_KINDS = {"csv": ("text/csv; charset=utf-8", "utf-8-sig"), "json": ("application/json", "utf-8")}


def download(text: str, name: str, extension: str) -> HttpResponse:
    content_type, encoding = _KINDS[extension]
    disposition = content_disposition_header(True, f"{slugify(name, allow_unicode=True) or 'diagram'}.{extension}")
    return HttpResponse(text.encode(encoding), content_type=content_type, headers={"Content-Disposition": disposition})
