from pathlib import Path
from zoneinfo import ZoneInfo

import django_stubs_ext

from config.settings import variables
from config.settings.environment import ASSETS_DIR, CA_FILE, DATA_DIR, REDIS_URL, SITE_URL  # noqa: F401

# Lets annotations such as `ModelForm[Project]` run.
django_stubs_ext.monkeypatch()

DEBUG = variables.flag("RISKPANEL_DEBUG", False)
ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"

INSTALLED_APPS = [
    "apps.core",
    "apps.accounts",
    "apps.history",
    "apps.projects",
    "apps.worksheets",
    "apps.ratings",
    "apps.computation",
    "apps.actions",
    "apps.reliability",
    "apps.baselines",
    "apps.audit_log",
    "apps.imports",
    "apps.webhooks",
    "apps.notices",
    "apps.dashboard",
    "apps.operations",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "csp",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "lucide",
    "rest_framework",
]

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": [
                "apps.core.templatetags.submissions",
                "apps.core.templatetags.ui",
                "django.contrib.humanize.templatetags.humanize",
                "django.templatetags.static",
            ],
        },
    }
]
FORM_RENDERER = "apps.core.forms.Renderer"

STATIC_URL = "/static/"
STATIC_ROOT = DATA_DIR / "static"
STATICFILES_DIRS = [ASSETS_DIR / "static"]
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.FileSystemFinder",
    "django.contrib.staticfiles.finders.AppDirectoriesFinder",
    "apps.core.finders.ChartScriptFinder",
]

LANGUAGE_CODE = "en-gb"
# The whole site speaks `LANGUAGE_CODE`: no middleware chooses a language for each request.
LANGUAGES = [("en-gb", "English")]
USE_I18N = True
# Inside the package, so that an installed copy has the catalogues.
LOCALE_PATHS = [Path(__file__).parent.parent / "locale"]
TIME_ZONE = variables.text("RISKPANEL_TIME_ZONE", "UTC")
try:
    ZoneInfo(TIME_ZONE)
except (LookupError, OSError, ValueError):
    raise variables.invalid("RISKPANEL_TIME_ZONE", "a time zone's name, like Europe/London") from None
DATE_FORMAT = "j M Y"
DATETIME_FORMAT = "j M Y, H:i"

# A scale or a rule base is edited as one form.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
