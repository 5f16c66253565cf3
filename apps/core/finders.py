"""Offers Vega's browser script as a static file. It is made from `vl_convert`, once for each version of that."""

import os
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.staticfiles.finders import BaseFinder
from django.core.files.storage import FileSystemStorage

SCRIPT = "js/vega.js"


def _folder() -> Path:
    folder = Path(settings.DATA_DIR) / "generated" / version("vl-convert-python")
    script = folder / SCRIPT
    if not script.exists():
        import vl_convert

        script.parent.mkdir(parents=True, exist_ok=True)
        partial = script.with_suffix(f".{os.getpid()}")
        partial.write_text(vl_convert.javascript_bundle(), encoding="utf-8")  # type: ignore[call-arg]
        partial.replace(script)
    return folder


class ChartScriptFinder(BaseFinder):
    def find(self, path: str, find_all: bool = False, **options: Any) -> Any:
        if Path(path).as_posix() != SCRIPT:
            return []
        found = str(_folder() / SCRIPT)
        return [found] if find_all else found

    def list(self, ignore_patterns: Any) -> Iterator[tuple[str, FileSystemStorage]]:
        yield SCRIPT, FileSystemStorage(location=_folder())
