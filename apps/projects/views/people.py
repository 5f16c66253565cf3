from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from apps.core.forms import errors_as_messages, errors_into, posted, posted_version
from apps.projects.access import project_page, render_page, require_facilitator
from apps.projects.forms import InvitationForm, MemberForm, SeatForm
from apps.projects.models import Member, Role
from apps.projects.services import invitations, members, seats


@project_page("GET", "POST", check=require_facilitator)
def people(request: HttpRequest, member: Member) -> HttpResponse:
    project, link = member.project, None
    inviting = "invite" in request.POST
    invitation_form = InvitationForm(posted(request) if inviting else None, project=project, prefix="invitation")
    member_form = MemberForm(None if inviting else posted(request))
    if invitation_form.is_valid():
        with errors_into(invitation_form):
            data = invitation_form.cleaned_data
            _, path = invitations.invite(actor=member, role=data["role"], email=data["email"], seat_id=data["seat"])
            link, invitation_form = (
                request.build_absolute_uri(path),
                InvitationForm(project=project, prefix="invitation"),
            )
    if member_form.is_valid():
        with errors_into(member_form):
            added = members.add_member(actor=member, **member_form.cleaned_data)
            messages.success(request, f"{added} has joined.")
            return redirect("members", project.pk)
    context = {
        "members": project.members.select_related("user"),
        "seats": project.seats.select_related("user"),
        "invitations": invitations.open_invitations().filter(project=project),
        "roles": Role.choices,
        "link": link,
        "invitation_form": invitation_form,
        "member_form": member_form,
    }
    return render_page(request, member, "projects/people.html", context)


@project_page("POST", check=require_facilitator)
def change_member(request: HttpRequest, member: Member, member_id: int) -> HttpResponse:
    version, role = posted_version(request), request.POST.get("role", "")
    with errors_as_messages(request):
        if "remove" in request.POST:
            members.remove_member(actor=member, member_id=member_id, version=version)
            messages.success(request, "Removed. Any ratings of theirs stay with their seat.")
        else:
            changed = members.change_role(actor=member, member_id=member_id, role=role, version=version)
            messages.success(request, f"{changed}'s role is now {changed.role}.")
        if member_id == member.pk:
            return redirect("home")
    return redirect("members", member.project_id)


@project_page("POST")
def withdraw_invitation(request: HttpRequest, member: Member, invitation_id: int) -> HttpResponse:
    invitations.withdraw_invitation(actor=member, invitation_id=invitation_id)
    messages.success(request, "That link no longer works.")
    return redirect("members", member.project_id)


@project_page("GET", "POST", check=require_facilitator)
def edit_seat(request: HttpRequest, member: Member, seat_id: int | None = None) -> HttpResponse:
    seat = None if seat_id is None else get_object_or_404(member.project.seats, pk=seat_id)
    initial = {**vars(seat), "user": seat.user_id, "weight": f"{seat.weight:.15g}"} if seat else {}
    form = SeatForm(posted(request), project=member.project, initial=initial)
    if form.is_valid():
        data = form.cleaned_data
        values = {"name": data["name"], "weight": data["weight"], "user_id": data["user"]}
        with errors_into(form):
            if seat:
                seats.update_seat(actor=member, seat_id=seat.pk, version=data["version"], **values)
            else:
                seats.add_seat(actor=member, **values)
            messages.success(request, "Saved.")
            return redirect("members", member.project_id)
    return render_page(request, member, "projects/seat.html", {"form": form, "seat": seat})


@project_page("POST", check=require_facilitator)
def take_seat(request: HttpRequest, member: Member) -> HttpResponse:
    with errors_as_messages(request):
        seats.seat_user(actor=member, user=member.user)
    return redirect("rate-allocation" if request.POST.get("topic") == "allocation" else "rate", member.project_id)
