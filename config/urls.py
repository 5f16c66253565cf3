"""Each app lists its pages in `urlpatterns` and its REST routes in `api_urlpatterns`."""

from importlib import import_module

from django.urls import include, path

APPS = [
    "accounts",
    "projects",
    "worksheets",
    "worksheets.links",
    "ratings",
    "computation",
    "computation.analysis",
    "actions",
    "kind_change",
    "reliability",
    "baselines",
    "audit_log",
    "copying",
    "imports",
    "exports",
    "webhooks",
    "dashboard",
    "dashboard.trust",
    "operations",
]
_modules = [import_module(f"apps.{app}.urls") for app in APPS]

urlpatterns = [
    *(route for module in _modules for route in getattr(module, "urlpatterns", [])),
    path(
        "api/v1/", include(([route for module in _modules for route in getattr(module, "api_urlpatterns", [])], "api"))
    ),
]

handler404 = "apps.core.views.not_found"
handler500 = "apps.core.views.server_error"
