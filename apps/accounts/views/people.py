"""An administrator's pages."""

from typing import cast

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from apps.accounts import selectors
from apps.accounts.forms import NewPersonForm, PersonEditForm
from apps.accounts.models import User
from apps.accounts.services import entry
from apps.accounts.services.people import create_user, remove_second_factor, update_person
from apps.core.forms import errors_as_messages, errors_into, posted


def _administrator_and_person(request: HttpRequest, user_id: int) -> tuple[User, User]:
    by = cast(User, request.user)
    return by, get_object_or_404(selectors.people(by=by), id=user_id)


def _link_page(request: HttpRequest, by: User, person: User) -> HttpResponse:
    link = entry.password_link(by=by, user=person, request=request)
    return render(request, "accounts/link_made.html", {"person": person, "link": link})


@login_required
@never_cache
def people(request: HttpRequest) -> HttpResponse:
    by, search = cast(User, request.user), request.GET.get("search", "")
    found = selectors.people(by=by, search=search)
    form = NewPersonForm(posted(request))
    if form.is_valid():
        with errors_into(form):
            return _link_page(request, by, create_user(password=None, **form.cleaned_data))
    page = Paginator(found, 50).get_page(request.GET.get("page"))
    return render(request, "accounts/people.html", {"form": form, "page": page, "search": search})


@login_required
def person(request: HttpRequest, user_id: int) -> HttpResponse:
    by, person = _administrator_and_person(request, user_id)
    initial = {"name": person.name, "email": person.email, "admin": person.is_superuser, "version": person.version}
    form = PersonEditForm(posted(request), initial=initial)
    if form.is_valid():
        with errors_into(form):
            update_person(by=by, user=person, **form.cleaned_data)
            messages.success(request, f"The account of {person.display_name} is saved.")
            return redirect("people")
    return render(request, "accounts/person.html", {"form": form, "person": person})


@login_required
@require_POST
def set_active(request: HttpRequest, user_id: int, active: bool) -> HttpResponse:
    by, person = _administrator_and_person(request, user_id)
    with errors_as_messages(request):
        update_person(by=by, user=person, active=active)
        messages.success(request, f"{person.display_name} can {'now' if active else 'no longer'} sign in.")
    return redirect("person", user_id)


@login_required
@require_POST
@never_cache
def make_password_link(request: HttpRequest, user_id: int) -> HttpResponse:
    return _link_page(request, *_administrator_and_person(request, user_id))


@login_required
@require_POST
def remove_two_step(request: HttpRequest, user_id: int) -> HttpResponse:
    by, person = _administrator_and_person(request, user_id)
    remove_second_factor(by=by, user=person)
    messages.success(request, f"Two-step sign-in is off for {person.display_name}.")
    return redirect("person", user_id)
