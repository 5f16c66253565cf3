"""One account for each role."""

from base64 import b32encode

from django.contrib.auth.models import Group
from django.core.management import CommandError
from django.utils.crypto import salted_hmac

from apps.accounts.models import User
from apps.accounts.services import create_user
from apps.projects.models import Role

# It grants nothing. That it exists says that the demo has been loaded.
GROUP = "demo"
SIGHTS = {
    Role.MANAGER: "sees what to fix first, and approves",
    Role.EXPERT: "has lines to rate",
    Role.FACILITATOR: "runs the projects",
}


def username(role: Role) -> str:
    return f"demo-{role}"


def password(role: Role) -> str:
    """Made from the site's secret key, so it can be printed at every start without being stored or reset."""
    letters = b32encode(salted_hmac("demo", role, algorithm="sha256").digest()).decode().lower()
    return "-".join(letters[start : start + 4] for start in range(0, 16, 4))


def exist() -> bool:
    return Group.objects.filter(name=GROUP).exists()


def create() -> dict[Role, User]:
    for name in map(username, SIGHTS):
        if User.objects.filter(username__iexact=name).exists():
            raise CommandError(f"The demo was not loaded, since this site has an account of its own called {name}.")
    users = {role: create_user(username=username(role), password=password(role), name=role.label) for role in SIGHTS}
    Group.objects.create(name=GROUP).user_set.set(users.values())
    return users


def sign_ins() -> list[str]:
    lines = ["Sign in to the demo with one of these usernames and passwords:"]
    for role, sight in SIGHTS.items():
        user = User.objects.filter(username=username(role), is_active=True).first()
        works = user and user.check_password(password(role))
        lines.append(f"  {username(role):17} {password(role) if works else '(has been changed)':20} {sight}")
    return lines
