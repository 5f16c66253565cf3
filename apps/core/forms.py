from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest

from apps.core import limits
from apps.core.errors import Conflict


class Renderer(TemplatesSetting):
    form_template_name = "core/form.html"
    field_template_name = "core/field.html"


class LongText(forms.CharField):
    def __init__(self, *, rows: int = 2, **options: Any) -> None:
        options.setdefault("required", False)
        super().__init__(max_length=limits.FIELD_CHARACTERS, widget=forms.Textarea({"rows": rows}), **options)


def posted(request: HttpRequest) -> Any:
    """The data to bind a form to: None unless the request is a POST."""
    return request.POST if request.method == "POST" else None


@contextmanager
def errors_into(form: forms.BaseForm) -> Iterator[None]:
    """Shows a service's refusal on the form. Put the redirect inside the block, and the re-rendering after it."""
    try:
        yield
    except Conflict as conflict:
        form.add_error(None, str(conflict))
    except ValidationError as error:
        problems = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for name, texts in problems.items():
            for text in texts:
                form.add_error(name if name in form.fields else None, text)


@contextmanager
def errors_as_messages(request: HttpRequest) -> Iterator[None]:
    """Shows a service's refusal at the top of the next page, for a button that has no form to show it on."""
    try:
        yield
    except Conflict as conflict:
        messages.error(request, str(conflict))
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
