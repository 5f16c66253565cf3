"""A user's own profile and tokens."""

from typing import cast

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from apps.accounts import sso
from apps.accounts.forms import ProfileEditForm, TokenForm
from apps.accounts.models import User
from apps.accounts.services.people import update_profile
from apps.accounts.services.tokens import make_token, projects_of
from apps.core.forms import errors_into, posted


@login_required
@sso.offers_sso
def profile(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    form = ProfileEditForm(posted(request), initial={"name": user.name, "email": user.email, "version": user.version})
    if form.is_valid():
        with errors_into(form):
            update_profile(user=user, **form.cleaned_data)
            messages.success(request, "Your profile is saved.")
            return redirect("profile")
    return render(request, "accounts/profile.html", {"form": form, "linked": sso.is_linked(user)})


@login_required
def no_password(request: HttpRequest) -> HttpResponse:
    """Whoever came by single sign-on gets no password of their own, which would outlast their place at the provider."""
    if cast(User, request.user).has_usable_password():
        return redirect("account_change_password")
    return render(request, "accounts/no_password.html")


@login_required
@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    projects, secret = projects_of(user), None
    form = TokenForm(posted(request), projects=projects, initial={"project": request.GET.get("project")})
    if form.is_valid():
        with errors_into(form):
            # No redirect follows, since the secret would have to be stored to survive it.
            _, secret = make_token(user=user, project_id=form.cleaned_data.pop("project"), **form.cleaned_data)
            form = TokenForm(projects=projects)
    page = Paginator(user.tokens.all(), 50).get_page(request.GET.get("page"))
    rows = [(token, projects.get(token.project_id or 0)) for token in page]
    return render(request, "accounts/tokens.html", {"form": form, "secret": secret, "page": page, "rows": rows})


@login_required
@require_POST
def revoke_token(request: HttpRequest, token_id: int) -> HttpResponse:
    token = get_object_or_404(cast(User, request.user).tokens, id=token_id)
    token.delete()
    messages.success(request, f"“{token.name}” is revoked.")
    return redirect("tokens")
