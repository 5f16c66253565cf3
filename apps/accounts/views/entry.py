"""Pages for somebody who is not signed in yet."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from apps.accounts.forms import NewAccountForm, NewPasswordForm
from apps.accounts.services import entry
from apps.core.forms import errors_into, posted


@never_cache
def first_admin(request: HttpRequest, key: str) -> HttpResponse:
    entry.check_first_admin_key(key)
    form = NewAccountForm(posted(request))
    if form.is_valid():
        with errors_into(form):
            return entry.sign_in(request, entry.create_first_admin(key=key, **form.account()), "/")
    return render(request, "accounts/first_admin.html", {"form": form})


@never_cache
def password_link(request: HttpRequest, user_id: int, key: str) -> HttpResponse:
    person = entry.password_link_user(user_id, key)
    form = NewPasswordForm(posted(request))
    if form.is_valid():
        with errors_into(form):
            person = entry.use_password_link(user_id=user_id, key=key, password=form.cleaned_data["password"])
            messages.success(request, "Your password is set.")
            return entry.sign_in(request, person, "/")
    return render(request, "accounts/password_link.html", {"form": form, "person": person})
