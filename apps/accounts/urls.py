from allauth.account import views as allauth
from django.urls import URLPattern, path

from apps.accounts.views import entry

urlpatterns = [
    path("accounts/login/", allauth.login, name="account_login"),
    path("accounts/logout/", allauth.logout, name="account_logout"),
    path("accounts/inactive/", allauth.account_inactive, name="account_inactive"),
    path("accounts/first/<str:key>/", entry.first_admin, name="first-admin"),
    path("accounts/password/<int:user_id>/<str:key>/", entry.password_link, name="password-link"),
]
api_urlpatterns: list[URLPattern] = []
