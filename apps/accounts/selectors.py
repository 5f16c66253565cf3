from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Lower

from apps.accounts.models import User
from apps.accounts.services.people import require_administrator
from apps.core.errors import clean_text


def people(*, by: User, search: str = "") -> QuerySet[User]:
    """Every account, for an administrator, each marked with `two_step` and `single_sign_on`."""
    require_administrator(by)
    search = clean_text("search", search)
    return (
        User.objects.filter(Q(username__icontains=search) | Q(name__icontains=search) | Q(email__icontains=search))
        .annotate(
            two_step=Exists(Authenticator.objects.filter(user=OuterRef("id"))),
            single_sign_on=Exists(SocialAccount.objects.filter(user=OuterRef("id"))),
        )
        .order_by("-is_active", Lower("username"))
    )
