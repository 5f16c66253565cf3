from typing import Any

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache

from apps.accounts import sso
from apps.accounts.forms import NewAccountForm
from apps.accounts.services import create_user, sign_in
from apps.core.forms import errors_as_messages, errors_into, posted
from apps.core.views import refusal
from apps.projects.services.invitations import accept_invitation, find_invitation


def find_admission(path: str) -> sso.Admission | None:
    """Lets an invited person create an account by single sign-on, even if RISKPANEL_OIDC_NEW_ACCOUNTS is off."""
    if not (found := find_invitation(path.rstrip("/").rpartition("/")[2])):
        return None
    return lambda user: reverse("project", args=[accept_invitation(invitation=found, user=user).project_id])


@never_cache
@sso.offers_sso
def invitation(request: Any, secret: str) -> HttpResponse:
    """Opening the link changes nothing, since mail scanners open links too."""
    if not (found := find_invitation(secret)):
        return refusal(request, 404, "This link no longer works", "It was used or has expired. Ask for another.")
    destination = reverse("project", args=[found.project_id])
    form = None
    if request.user.is_authenticated:
        if found.project.members.filter(user=request.user).exists():
            detail = "You are in this project already. The link still works for the person it is meant for."
            return refusal(request, 200, "Already a member", detail)
        if request.method == "POST":
            with errors_as_messages(request):
                accept_invitation(invitation=found, user=request.user)
                return redirect(destination)
    else:
        form = NewAccountForm(posted(request), initial={"email": found.email})
        if form.is_valid():
            with errors_into(form):
                with transaction.atomic():
                    user = create_user(**form.account())
                    accept_invitation(invitation=found, user=user)
                return sign_in(request, user, destination)
    return render(request, "projects/invitation.html", {"invitation": found, "form": form})
