import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest
from django.utils.safestring import SafeString

from apps.core import limits
from apps.core.errors import Conflict
from apps.core.submissions.drafts import GUARDS, Cause
from apps.core.submissions.marker import touched_in


class Renderer(TemplatesSetting):
    form_template_name = "core/form.html"
    field_template_name = "core/field.html"


class LongText(forms.CharField):
    def __init__(self, *, rows: int = 2, **options: Any) -> None:
        options.setdefault("required", False)
        super().__init__(max_length=limits.FIELD_CHARACTERS, widget=forms.Textarea({"rows": rows}), **options)


def version_of(state: Any) -> int:
    """A stand-in for a version, for a form that rests on several rows. `state` is made of plain values."""
    return zlib.crc32(ascii(state).encode())


def posted_version(request: HttpRequest) -> int | None:
    """The `version` in a hidden field, for a view with no form class. None where none was sent."""
    if (text := request.POST.get("version")) is None:
        return None
    return int(text) if text.isdecimal() and len(text) < 18 else -1


def posted(request: HttpRequest) -> Any:
    """The data to bind a form to: None unless the request is a POST."""
    return request.POST if request.method == "POST" else None


def _in_words(field: forms.Field, value: Any) -> str:
    if isinstance(field, forms.BooleanField):
        return "ticked" if value else "not ticked"
    labels = {str(key): label for key, label in getattr(field, "choices", [])}
    values = value if isinstance(value, list) else [] if value is None else [value]
    # A label that is markup has an explanation inside, so its key is the shorter name.
    words = [one if isinstance(label := labels.get(str(one), one), SafeString) else label for one in values]
    text = ", ".join(f"{word:.15g}" if isinstance(word, float) else str(word) for word in words)
    return f"“{text}”" if text else "nothing"


def _show_conflict(form: forms.BaseForm, parts: Sequence[forms.BaseForm], conflict: Conflict) -> None:
    """Puts the person's changes on top of what is saved now, so that sending the form again saves only those."""
    if not (guards := {name: form.initial[name] for name in GUARDS if name in form.initial}):
        form.add_error(None, str(conflict))
        return
    # The service's advice is for a caller who has to start again.
    form.add_error(None, re.sub(r" Look at it again[^.]*\.$", "", str(conflict)))
    form.add_error(None, "Your changes are still here. Send the form again to save them, or leave to drop them.")
    data: Any = copy(form.data)
    touched = touched_in(data)
    for name, present in guards.items():
        data[name] = present
    for part in (form, *parts):
        part.data = data
        for bound in part:
            if bound.is_hidden or isinstance(bound.field, forms.FileField) or not _differs(bound):
                continue
            if touched is None or bound.html_name in touched:
                part.add_error(bound.name, f"Saved at present: {_in_words(bound.field, bound.initial)}")
            else:
                data.setlist(bound.html_name, bound.initial if isinstance(bound.initial, list) else [bound.initial])


def _differs(bound: forms.BoundField) -> bool:
    """Browsers send line breaks as CR LF, and they are stored as LF."""
    typed = bound.data.replace("\r\n", "\n") if isinstance(bound.data, str) else bound.data
    return bound.field.has_changed(bound.initial, typed)


@contextmanager
def errors_into(form: forms.BaseForm, *parts: forms.BaseForm) -> Iterator[None]:
    """Shows a service's refusal on the form. Put the redirect inside the block, and the re-rendering after it.

    Give a form that edits something its saved values, with their `version`, as `initial`. After a conflict it then
    shows them beside what was typed, and sending it again replaces them. `parts` are forms that are saved with it.
    """
    try:
        yield
    except Conflict as conflict:
        _show_conflict(form, parts, conflict)
    except ValidationError as error:
        problems = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for name, texts in problems.items():
            for text in texts:
                form.add_error(name if name in form.fields else None, text)


@contextmanager
def errors_as_messages(request: HttpRequest) -> Iterator[None]:
    """Shows a service's refusal at the top of the next page, for a view that redirects whatever happens.

    If that is the form's own page, what was typed goes back into the form.
    """
    try:
        yield
    except Conflict as conflict:
        messages.error(request, str(conflict))
        request.unsaved_because = Cause.CONFLICT  # type: ignore[attr-defined]
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        request.unsaved_because = Cause.REFUSED  # type: ignore[attr-defined]
