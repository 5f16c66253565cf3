"""Who may do what. Every way into a project starts at `membership`."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from apps.core.database import fetch_one
from apps.projects.models import Member, Project, Role, Topic

Page = Callable[..., HttpResponseBase]


def membership(user: Any, project_id: int) -> Member:
    """An outsider cannot tell a project from one that does not exist."""
    try:
        member = fetch_one(Member, "project_id = %s AND user_id = %s", project_id, user.pk)
    except OverflowError:
        member = None
    if not (member and (project := fetch_one(Project, "id = %s", project_id))):
        raise Http404
    member.user, member.project = user, project
    return member


def require_role(member: Member, *roles: Role) -> None:
    if member.role not in roles:
        raise PermissionDenied(f"Only {' or '.join(f'a {role}' for role in roles)} of this project can do that.")


def require_facilitator(member: Member) -> None:
    require_role(member, Role.FACILITATOR)


def require_sight(member: Member, topic: str = Topic.FMEA) -> None:
    """Call this before showing other seats' ratings, or anything computed from them."""
    if topic in member.blind_topics:
        raise PermissionDenied(
            "A blind round is open, so that each expert rates alone. You can see the panel's ratings and results "
            "once the facilitator closes it."
        )


def project_page(*methods: str, check: Callable[[Member], None] | None = None) -> Callable[[Page], Page]:
    """For a view `(request, member, …)` on a route with `project_id`. It takes GET unless methods are named."""

    def decorate(view: Page) -> Page:
        @wraps(view)
        def guarded(request: HttpRequest, project_id: int, **arguments: Any) -> HttpResponseBase:
            member = membership(request.user, project_id)
            request.member = member  # type: ignore[attr-defined]
            if check:
                check(member)
            return view(request, member, **arguments)

        return never_cache(login_required(require_http_methods(list(methods or ("GET", "HEAD")))(guarded)))

    return decorate


def render_page(
    request: HttpRequest, member: Member, template: str, context: dict[str, Any] | None = None, status: int = 200
) -> HttpResponse:
    """Renders with the project's navigation around it."""
    return render(request, template, {"member": member, "project": member.project, **(context or {})}, status=status)
