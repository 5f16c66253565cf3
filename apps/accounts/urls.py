from allauth.account import views as allauth
from django.urls import include, path
from django.views.generic import TemplateView

from apps.accounts import sso
from apps.accounts.api import own as own_api
from apps.accounts.api import people as people_api
from apps.accounts.api.schema import Schema
from apps.accounts.views import entry, own, people

# allauth's routes are picked one by one: its sign-up and its resets by mail do not exist here.
urlpatterns = [
    path("accounts/login/", sso.offers_sso(allauth.login), name="account_login"),
    path("accounts/logout/", allauth.logout, name="account_logout"),
    path("accounts/inactive/", allauth.account_inactive, name="account_inactive"),
    path("accounts/confirm/", allauth.reauthenticate, name="account_reauthenticate"),
    path("accounts/password/", allauth.password_change, name="account_change_password"),
    path("accounts/password/none/", own.no_password, name="account_set_password"),
    path("accounts/password/<int:user_id>/<str:key>/", entry.password_link, name="password-link"),
    path("accounts/two-step/", include("allauth.mfa.urls")),
    path("accounts/oidc/<slug:provider_id>/login/", sso.start, name="openid_connect_login"),
    path("accounts/oidc/<slug:provider_id>/login/callback/", sso.callback, name="openid_connect_callback"),
    path("accounts/first/<str:key>/", entry.first_admin, name="first-admin"),
    path("accounts/", own.profile, name="profile"),
    path("accounts/tokens/", own.tokens, name="tokens"),
    path("accounts/tokens/<int:token_id>/revoke/", own.revoke_token, name="token-revoke"),
    path("people/", people.people, name="people"),
    path("people/<int:user_id>/", people.person, name="person"),
    path("people/<int:user_id>/activate/", people.set_active, {"active": True}, name="person-activate"),
    path("people/<int:user_id>/deactivate/", people.set_active, {"active": False}, name="person-deactivate"),
    path("people/<int:user_id>/password-link/", people.make_password_link, name="person-password-link"),
    path("people/<int:user_id>/two-step/remove/", people.remove_two_step, name="person-remove-two-step"),
]

api_urlpatterns = [
    path("schema/", Schema.as_view(), name="schema"),
    path("docs/", TemplateView.as_view(template_name="accounts/api_browser.html"), name="docs"),
    path("me/", own_api.Me.as_view(), name="me"),
    path("me/password/", own_api.Password.as_view(), name="my-password"),
    path("tokens/", own_api.Tokens.as_view(), name="tokens"),
    path("tokens/<int:token_id>/", own_api.OneToken.as_view(), name="token"),
    path("people/", people_api.People.as_view(), name="people"),
    path("people/<int:user_id>/", people_api.Person.as_view(), name="person"),
    path("people/<int:user_id>/password-link/", people_api.PasswordLink.as_view(), name="person-password-link"),
    path("people/<int:user_id>/two-step/", people_api.TwoStep.as_view(), name="person-two-step"),
]
