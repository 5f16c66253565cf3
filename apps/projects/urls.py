from django.urls import path

from apps.projects.api import factors as factors_api
from apps.projects.api import people as people_api
from apps.projects.api import projects as projects_api
from apps.projects.views import factors, joining, people, projects

IN = "projects/<int:project_id>/"

urlpatterns = [
    path("projects/new/", projects.new_project, name="project-new"),
    path("join/<slug:secret>/", joining.invitation, name="invitation"),
    path(IN + "settings/general/", projects.settings, name="project-settings"),
    path(IN + "header/", projects.header, name="header"),
    path(IN + "settings/header/", projects.header_settings, name="header-settings"),
    path(IN + "settings/archive/", projects.archive, {"archived": True}, name="project-archive"),
    path(IN + "settings/restore/", projects.archive, {"archived": False}, name="project-restore"),
    path(IN + "settings/people/", people.people, name="members"),
    path(IN + "settings/people/<int:member_id>/", people.change_member, name="member-change"),
    path(
        IN + "settings/people/invitations/<int:invitation_id>/", people.withdraw_invitation, name="invitation-withdraw"
    ),
    path(IN + "settings/people/seats/new/", people.edit_seat, name="seat-new"),
    path(IN + "settings/people/seats/take/", people.take_seat, name="seat-take"),
    path(IN + "settings/people/seats/<int:seat_id>/", people.edit_seat, name="seat-edit"),
    path(IN + "settings/factors/", factors.factor_list, name="factors"),
    path(IN + "settings/factors/builtin/", factors.use_builtin_scale, name="scale-builtin"),
    path(IN + "settings/factors/<int:factor_id>/", factors.edit_factor, name="factor-edit"),
]

api_urlpatterns = [
    path("projects/", projects_api.Projects.as_view(), name="projects"),
    path(IN, projects_api.ProjectDetail.as_view(), name="project"),
    path(IN + "restore/", projects_api.ProjectRestore.as_view(), name="project-restore"),
    path(IN + "members/", people_api.Members.as_view(), name="members"),
    path(IN + "members/<int:member_id>/", people_api.MemberDetail.as_view(), name="member"),
    path(IN + "seats/", people_api.Seats.as_view(), name="seats"),
    path(IN + "seats/<int:seat_id>/", people_api.SeatDetail.as_view(), name="seat"),
    path(IN + "invitations/", people_api.Invitations.as_view(), name="invitations"),
    path(IN + "invitations/<int:invitation_id>/", people_api.InvitationDetail.as_view(), name="invitation"),
    path(IN + "factors/", factors_api.Factors.as_view(), name="factors"),
    path(IN + "factors/<int:factor_id>/", factors_api.FactorDetail.as_view(), name="factor"),
    path(IN + "scale/", factors_api.BuiltinScale.as_view(), name="scale"),
]
